"""The tables that need no cohort: annual default rates, new issues, and prices after default."""

from datetime import date, timedelta

import polars as pl

from assets.bonds.columns import UNRATED
from assets.bonds.issues import GRADE_OR_UNRATED, GRADE_POSITION, ORIGINAL_LETTER
from assets.bonds.sums import means_by, ratio, sums_by
from assets.core.results import status
from assets.mortality.settings import MortalitySettings
from assets.ratings.scales import LETTERS
from models.mortality import default_loss, year_of_life

_POPULATIONS = {"investment_grade": LETTERS[:4], "high_yield": LETTERS[4:], "all_rated": LETTERS}
_FATES = {
    "outstanding": "outstanding",
    "defaulted": "default",
    "exchanged": "distressed_exchange",
    "called": "call",
    "sunk": "sinking_fund",
    "matured": "maturity",
}
_AMOUNT, _DEFAULTS = pl.col("amount"), pl.col("fate") == "default"


def annual_default_rates(slices: pl.DataFrame, as_of: date, settings: MortalitySettings) -> pl.DataFrame:
    """Table 1, for the calendar years that lie wholly within the history."""
    loss = default_loss(
        pl.col("recovery_price").fill_null(settings.recovery_price), pl.col("coupon_payment_pct")
    )
    spans = sums_by(
        slices.drop_nulls("original_rating").with_columns(
            counted_from=_next_mid_year("issue_date"),
            counted_until=_next_mid_year("date"),
            default_year=pl.when(_DEFAULTS).then(pl.col("date").dt.year()),
        ),
        ["original_rating", "counted_from", "counted_until", "default_year"],
        amount=_AMOUNT,
        lost=_AMOUNT * loss,
    )
    year = pl.col("calendar_year")
    first = (settings.history_start - timedelta(days=1)).year + 1 if settings.history_start else 1
    begins = spans.select(pl.min_horizontal("counted_from", "default_year").min()).item() or as_of.year
    years = pl.select(calendar_year=pl.int_range(max(first, begins), (as_of + timedelta(days=1)).year))
    populations = pl.DataFrame(
        [(name, grade) for name, grades in _POPULATIONS.items() for grade in grades],
        schema={"population": pl.String, "original_rating": slices.schema["original_rating"]},
        orient="row",
    )
    counted = (pl.col("counted_from") <= year) & (year < pl.col("counted_until")).fill_null(True)
    totals = sums_by(
        spans.join(populations, on="original_rating", maintain_order="left_right").join(
            years, how="cross", maintain_order="left_right"
        ),
        ["population", "calendar_year"],
        outstanding=_AMOUNT * counted,
        defaulted=_AMOUNT * (pl.col("default_year") == year),
        lost=pl.col("lost") * (pl.col("default_year") == year),
    )
    outstanding, rate = pl.col("outstanding"), pl.col("default_rate")
    known = rate.is_not_null()
    return (
        totals.filter((outstanding + pl.col("defaulted")).cum_sum().over("population") > 0)
        .with_columns(
            default_rate=ratio(pl.col("defaulted"), outstanding), loss_rate=ratio(pl.col("lost"), outstanding)
        )
        .with_columns(
            average_default_rate=ratio(_to_latest(rate), _to_latest(known)),
            average_loss_rate=ratio(_to_latest(pl.col("loss_rate")), _to_latest(known)),
            weighted_default_rate=ratio(_to_latest(rate * outstanding), _to_latest(outstanding)),
            status=status(no_exposure=~known),
        )
        .drop("lost")
    )


def new_issues(bonds: pl.DataFrame, slices: pl.DataFrame) -> pl.DataFrame:
    """Table 2, with the fate of the par. Unrated bonds, and bonds without an amount, are counted."""
    keys, issue_year = ["original_rating", "issue_year"], pl.col("issue_date").dt.year()
    issued = sums_by(
        bonds.select("amount", original_rating=ORIGINAL_LETTER.fill_null(UNRATED), issue_year=issue_year),
        keys,
        bonds=pl.lit(1),
        bonds_without_amount=_AMOUNT.is_null(),
        issued=_AMOUNT,
    )
    fates = sums_by(
        slices.select("amount", "fate", original_rating=GRADE_OR_UNRATED, issue_year=issue_year),
        keys,
        **{column: _AMOUNT * (pl.col("fate") == fate) for column, fate in _FATES.items()},
    )
    return issued.join(fates, on=keys, how="left").fill_null(0)


def default_recoveries(slices: pl.DataFrame, horizon_years: int) -> pl.DataFrame:
    """Tables 4 and 5. Ages past the horizon are pooled."""
    defaults = slices.filter(_DEFAULTS)
    age = pl.lit(pl.Series(year_of_life(defaults["issue_date"].to_numpy(), defaults["date"].to_numpy())))
    cuts = {
        "original_rating": (GRADE_OR_UNRATED, GRADE_POSITION),
        "age": (
            pl.when(age > horizon_years)
            .then(pl.lit(f"over {horizon_years}"))
            .otherwise(pl.format("{}-{}", age - 1, age)),
            age.clip(upper_bound=horizon_years + 1),
        ),
        "all": (pl.lit("all"), pl.lit(1)),
    }
    rows = pl.concat(
        defaults.with_columns(cut=pl.lit(cut), segment=segment, position=place.cast(pl.Int64))
        for cut, (segment, place) in cuts.items()
    )
    keys, price = ["cut", "segment", "position"], pl.col("recovery_price")
    plain = means_by(rows, keys, price.is_not_null().cast(pl.Int64), average_price=price)
    return plain.rename({"count": "defaults", "weight": "priced_defaults"}).with_columns(
        means_by(rows, keys, _AMOUNT, weighted_price=price)["weighted_price"],
        status=status(no_price=pl.col("priced_defaults") == 0),
    )


def _next_mid_year(column: str) -> pl.Expr:
    """The year of the first 30 June on or after a date."""
    return pl.col(column).dt.year() + (pl.col(column).dt.month() > 6)


def _to_latest(value: pl.Expr) -> pl.Expr:
    return value.cast(pl.Float64).fill_null(0).cum_sum(reverse=True).over("population")
