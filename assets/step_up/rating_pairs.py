"""Each issuer's Moody's and S&P ratings side by side, through time."""

import polars as pl

from assets.bonds.series import latest_rows
from assets.ratings.observed import with_lapses
from assets.ratings.scales import DEFAULT, WITHDRAWN, notch
from assets.ratings.settings import RatingsSettings
from assets.step_up.statuses import first_fault
from models.step_up import LIVE

AGENCIES = ("moodys", "sp")
PAIRINGS = (AGENCIES, AGENCIES[::-1])
_LEANS = {"negative": 1, "watch_negative": 2, "positive": -1, "watch_positive": -2}


def rating_pairs(ratings: pl.DataFrame, issuers: pl.DataFrame, settings: RatingsSettings) -> pl.DataFrame:
    """A row for each day on which either agency acted on one of ``issuers``, or an outlook lapsed.

    For each agency: its ``_rating``, ``_notch`` and ``_outlook``; the ``_rater`` whose live rating serves for
    it, which is the other where it has none; and that rating's ``_state`` and ``_lean`` in the model.
    """
    actions = with_lapses(ratings.join(issuers, on="issuer_id", how="semi"), settings).sort("date")
    pairs = actions.select("issuer_id", "date").unique(maintain_order=True)
    for agency in AGENCIES:
        own = actions.filter(agency=agency).select(
            "issuer_id",
            "date",
            pl.col("rating", "outlook").name.prefix(f"{agency}_"),
            notch(pl.col("rating"), pl.col("agency")).alias(f"{agency}_notch"),
        )
        pairs = pairs.join_asof(own, on="date", by="issuer_id", check_sortedness=False)
    for agency, other in PAIRINGS:
        rater = first_fault({name: pl.col(f"{name}_notch") != WITHDRAWN for name in (agency, other)})
        state, outlook = (
            pl.when(rater == agency).then(f"{agency}_{part}").when(rater == other).then(f"{other}_{part}")
            for part in ("notch", "outlook")
        )
        pairs = pairs.with_columns(
            rater.alias(f"{agency}_rater"),
            state.clip(upper_bound=LIVE).alias(f"{agency}_state"),
            outlook.replace_strict(_LEANS, default=0, return_dtype=pl.Int64).alias(f"{agency}_lean"),
        )
    return pairs


def pairs_on(pairs: pl.DataFrame, issuers: pl.Series, days: pl.Series) -> pl.DataFrame:
    """The pair in force for each issuer and day, in their order; nulls before the first action."""
    return latest_rows(pairs, "issuer_id", issuers, days, None).drop("date")


def rating_fault() -> pl.Expr:
    """Why a pair cannot start the chains, or null."""
    notches = [pl.col(f"{agency}_notch") for agency in AGENCIES]
    return first_fault(
        {
            "defaulted": pl.max_horizontal(notches) == DEFAULT,
            "unrated": pl.coalesce(notches).is_null(),
            "withdrawn": pl.col("sp_rater").is_null(),
        }
    )


def one_agency() -> pl.Expr:
    return pl.col("moodys_rater") == pl.col("sp_rater")
