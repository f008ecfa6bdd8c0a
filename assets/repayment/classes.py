"""Realised beside ex ante probabilities, by rating and by spread class (Tables 5-14 to 5-18)."""

from itertools import pairwise

import polars as pl

from assets.bonds.issues import GRADE_OR_UNRATED, GRADE_POSITION
from assets.bonds.sums import means_by, ratio, sums_by
from assets.core.results import OK
from assets.repayment.realised import with_realised_probabilities
from models.repayment import compound_probability, simple_probability

_WEIGHT = pl.when(pl.col("amount").null_count() == 0).then("amount").otherwise(1.0)
_OWN_AND_ALL_SECTORS = (pl.col("sector"), pl.lit(None, pl.String))
_YEARS, _REALISED = pl.col("maturity_years"), pl.col("realised_simple_probability")


def realised_classes(
    realised: pl.DataFrame, issues: pl.DataFrame, bounds_bp: tuple[float, ...]
) -> pl.DataFrame:
    """For each sector and for all together. A class's probabilities come from its mean yields."""
    means = {
        name: pl.col(name)
        for name in ("maturity_years", "promised_yield", "government_yield", "realised_yield")
    }
    means |= {"life_years": pl.col("life_years"), "realised_life": pl.col("life_years") * _REALISED}
    usable = realised.filter(OK).select("sector", "original_rating", "amount", "yield_spread_bp", **means)
    cuts = {
        "original_rating": (GRADE_OR_UNRATED, GRADE_POSITION),
        "spread_class": _spread_classes(bounds_bp),
        "all": (pl.lit("all"), pl.lit(1)),
    }
    classes = pl.concat(
        means_by(
            usable.with_columns(sector=sector, segment=segment, position=position.cast(pl.Int64)),
            ["sector", "segment", "position"],
            _WEIGHT,
            **{name: pl.col(name) for name in means},
        ).with_columns(cut=pl.lit(cut))
        for cut, (segment, position) in cuts.items()
        for sector in _OWN_AND_ALL_SECTORS
    )
    classes = classes.join(
        _issue_shares(issues), on=["sector", "segment"], how="left", nulls_equal=True, maintain_order="left"
    ).with_columns(
        bonds="count",
        amount=pl.when(usable["amount"].null_count() == 0).then("weight"),
        simple_probability=simple_probability(pl.col("government_yield"), pl.col("promised_yield")),
        life_weighted_realised_probability=ratio(pl.col("realised_life"), pl.col("life_years")),
    )
    classes = with_realised_probabilities(classes)
    return pl.concat([classes, _at_issue_mix(classes)], how="diagonal_relaxed").with_columns(
        compound_probability=compound_probability(pl.col("simple_probability"), _YEARS),
        realised_compound_probability=compound_probability(_REALISED, _YEARS),
    )


def _spread_classes(bounds: tuple[float, ...]) -> tuple[pl.Expr, pl.Expr]:
    """Each bond's class, and that class's position. A bound belongs to the class above it."""
    labels = [
        f"under {bounds[0]:g}",
        *(f"{a:g}-{b:g}" for a, b in pairwise(bounds)),
        f"{bounds[-1]:g} and over",
    ]
    spread = pl.col("yield_spread_bp").round(6)  # or the arithmetic could put exactly 50 below 50
    position = pl.sum_horizontal(spread >= bound for bound in bounds) + 1
    return position.replace_strict(dict(enumerate(labels, 1)), return_dtype=pl.String), position


def _issue_shares(issues: pl.DataFrame) -> pl.DataFrame:
    sold = issues.select("sector", segment=GRADE_OR_UNRATED, weight=_WEIGHT)
    totals = pl.concat(
        sums_by(sold.with_columns(sector=sector), ["sector", "segment"], weight=pl.col("weight"))
        for sector in _OWN_AND_ALL_SECTORS
    )
    joined = totals.join(sums_by(totals, ["sector"], whole=pl.col("weight")), on="sector", nulls_equal=True)
    return joined.select("sector", "segment", issue_share=pl.col("weight") / pl.col("whole"))


def _at_issue_mix(classes: pl.DataFrame) -> pl.DataFrame:
    """Table 5-14: each rating's probabilities, weighted by its share of all the issues."""
    ratings = classes.filter(cut="original_rating")
    averaged = (
        "maturity_years",
        "simple_probability",
        "realised_simple_probability",
        "life_weighted_realised_probability",
    )
    means = means_by(ratings, ["sector"], pl.col("issue_share"), **{name: pl.col(name) for name in averaged})
    return means.select("sector", *averaged, issue_share="weight").with_columns(
        bonds=sums_by(ratings, ["sector"], bonds=pl.col("bonds"))["bonds"],
        cut=pl.lit("issue_mix"),
        segment=pl.lit("all"),
        position=pl.lit(1),
    )
