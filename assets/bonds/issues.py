"""Each bond as it was sold: its letter grade, term, promised yield, and the government yield beside it."""

import polars as pl

from assets.bonds.columns import UNRATED
from assets.bonds.curves import GovernmentCurves
from assets.bonds.kinds import unpriceable
from assets.ratings.scales import LETTERS, letter, notch
from models.fixed_income import convert_rate

UNCLASSIFIED = "unclassified"
ORIGINAL_LETTER = letter(notch(pl.col("original_rating")))
# Of a frame whose original_rating is already a letter grade:
GRADE_OR_UNRATED = pl.col("original_rating").cast(pl.String).fill_null(UNRATED)
GRADE_POSITION = GRADE_OR_UNRATED.cast(pl.Enum([*LETTERS, UNRATED])).to_physical() + 1
_SOLD_AT_A_DISCOUNT = (pl.col("coupon_type") == "zero") & pl.col("issue_yield_pct").is_null()
_WITHOUT_YIELD = pl.coalesce(unpriceable(), pl.when(_SOLD_AT_A_DISCOUNT).then(pl.lit("no_issue_yield")))


def zero_coupon_notes(bonds: pl.DataFrame) -> list[str]:
    """The coupon stands in for a missing issue yield, which is far out for a bond sold at a discount."""
    count = bonds.filter(pl.col("issue_yield_pct").is_null(), _WITHOUT_YIELD.is_null(), coupon_pct=0).height
    remark = "have no coupon and no issue_yield_pct, so they are taken to yield 0; give their issue yields"
    return [f"{count:,} of {bonds.height:,} bonds {remark}"] if count else []


def years_between(start: str, end: str) -> pl.Expr:
    return (pl.col(end) - pl.col(start)).dt.total_days() / 365.25


def with_issue_yields(bonds: pl.DataFrame, curves: GovernmentCurves, within_days: int) -> pl.DataFrame:
    """Adds ``maturity_years``, ``curve_date`` and two annually compounded fractions.

    ``promised_yield`` is the issue yield, else the coupon; it is null where ``terms_fault`` says why.
    ``government_yield`` is null without a curve or a maturity.
    """
    years = bonds.select(years_between("issue_date", "maturity_date")).to_series()
    quoted = bonds["issue_yield_pct"].fill_null(bonds["coupon_pct"]).to_numpy() / 100
    terms = years.fill_null(1).to_numpy()
    government = curves.par_yields(bonds["currency"], bonds["issue_date"], terms, within_days)
    promised = pl.Series(convert_rate(quoted, bonds["coupons_per_year"].to_numpy(), 1))
    return bonds.with_columns(
        maturity_years=years,
        terms_fault=_WITHOUT_YIELD,
        promised_yield=pl.when(_WITHOUT_YIELD.is_null()).then(promised),
        government_yield=pl.when(years.is_not_null()).then(government["par_yield"]),
        curve_date=government["curve_date"],
    )
