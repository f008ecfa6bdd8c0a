"""Rules that keep a bond's dates and terms from being misread."""

from dataclasses import replace

import polars as pl

from assets.bonds.kinds import unpriceable
from warehouse.feed import RowRule

_ISSUE, _MATURITY = pl.col("issue_date"), pl.col("maturity_date")
_FIRST, _PENULTIMATE = pl.col("first_coupon_date"), pl.col("penultimate_coupon_date")
_PER_YEAR = pl.col("coupons_per_year")
# A floater's dates are usually moved to business days, and no model reads them.
NEEDS_A_SCHEDULE = unpriceable(has_known_steps=True).is_null()


def months_between(early: pl.Expr, late: pl.Expr) -> pl.Expr:
    first, last = early.dt, late.dt
    return 12 * (last.year() - first.year()) + last.month().cast(pl.Int32) - first.month().cast(pl.Int32)


def in_step(early: pl.Expr, late: pl.Expr, per_year: pl.Expr | int = _PER_YEAR) -> pl.Expr:
    """Whether two dates are whole coupon periods apart. A short month may hide the day that they share."""
    day = pl.max_horizontal(early.dt.day(), late.dt.day())
    on_day = [end.dt.day() == pl.min_horizontal(day, end.dt.days_in_month()) for end in (early, late)]
    return (months_between(early, late) * per_year % 12 == 0) & on_day[0] & on_day[1]


def _within_life(column: str) -> RowRule:
    return RowRule(
        column,
        (pl.col(column) <= _ISSUE) | (pl.col(column) > _MATURITY),
        "must be after issue_date and no later than maturity_date; correct it or leave it empty",
    )


_LAST_REGULAR = pl.when(~in_step(_PENULTIMATE, _MATURITY)).then(_PENULTIMATE).otherwise(_MATURITY)
FIRST_COUPON_ON_SCHEDULE = RowRule(
    "first_coupon_date",
    _FIRST.is_not_null()
    & _MATURITY.is_not_null()
    & (~in_step(_FIRST, _LAST_REGULAR) | (_FIRST > _LAST_REGULAR)),
    "is not a whole number of coupon periods before maturity_date, or before penultimate_coupon_date where "
    "the last coupon is odd; give that date, correct coupons_per_year, or give this one as it is before any "
    "business-day adjustment",
)

TERM_RULES = (
    RowRule(
        "maturity_date",
        _MATURITY.is_null() & ~pl.col("is_perpetual").fill_null(False),
        "needs a value; fill it in, or set is_perpetual",
    ),
    RowRule("maturity_date", _MATURITY <= _ISSUE, "is not after issue_date; correct one of them"),
    _within_life("first_coupon_date"),
    _within_life("penultimate_coupon_date"),
    RowRule(
        "penultimate_coupon_date",
        _PENULTIMATE.dt.offset_by(pl.format("{}mo", 24 // _PER_YEAR.clip(1, 12))) <= _MATURITY,
        "is two coupon periods or more before maturity_date; give the last coupon date before maturity, not "
        "the latest one paid, or correct coupons_per_year",
    ),
    replace(FIRST_COUPON_ON_SCHEDULE, broken=NEEDS_A_SCHEDULE & FIRST_COUPON_ON_SCHEDULE.broken),
    *(
        RowRule(name, pl.col(name) < _ISSUE, "is before issue_date; correct it or leave it empty")
        for name in ("call_date", "par_call_date")
    ),
    RowRule(
        "coupon_pct",
        (pl.col("coupon_type") == "zero") & (pl.col("coupon_pct") > 0),
        "is not 0, but coupon_type is zero; correct one of them. A yield belongs in issue_yield_pct",
    ),
)
