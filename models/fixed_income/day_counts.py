"""Day counts and accrued interest, as in section 4.16 of the 2006 ISDA Definitions and ICMA Rule 251."""

from collections.abc import Callable

import numpy as np

from models.fixed_income.arrays import Dates, Floats
from models.fixed_income.dates import as_dates, month_and_day
from models.fixed_income.terms import DAY_COUNTS, BondTerms


def year_fraction(terms: BondTerms, start: object, end: object) -> Floats:
    """The years from ``start`` to ``end`` by each bond's own day count."""
    first, last = (np.broadcast_to(as_dates(day), len(terms)) for day in (start, end))
    years = np.empty(len(terms))
    for code in np.flatnonzero(np.bincount(terms.day_count)):
        own = terms.day_count == code
        rows = slice(None) if own.all() else np.flatnonzero(own)
        years[rows] = _CONVENTIONS[DAY_COUNTS[code]](terms.take(rows), first[rows], last[rows])
    return years


def accrued_fraction(terms: BondTerms, settlement: object) -> Floats:
    """The years of interest accrued at settlement: none before issue, on a coupon date or after maturity."""
    day = np.clip(as_dates(settlement), terms.issue_date, terms.maturity_date)
    return year_fraction(terms, terms.period_start(terms.coupons_after(day)), day)


def accrued_interest(terms: BondTerms, settlement: object) -> Floats:
    """Accrued interest per 100 of face value."""
    return terms.coupon_pct * accrued_fraction(terms, settlement)


def _days(start: Dates, end: Dates) -> Floats:
    return (end - start).astype(np.float64)


def _periods_to_maturity(terms: BondTerms, day: Dates) -> Floats:
    after = terms.regular_dates_after(day)
    previous, following = terms.regular_date(after), terms.regular_date(after - 1)
    return after - _days(previous, day) / _days(previous, following)


def _actual_actual(terms: BondTerms, start: Dates, end: Dates) -> Floats:
    """Each day counts against the length of the regular or notional period that holds it."""
    return (_periods_to_maturity(terms, start) - _periods_to_maturity(terms, end)) / terms.coupons_per_year


def _thirty_360(start: Dates, end: Dates, *, european: bool) -> Floats:
    (first_month, first_day), (last_month, last_day) = month_and_day(start), month_and_day(end)
    last_day = np.where(european | (first_day >= 30), np.minimum(last_day, 30), last_day)
    return (30 * (last_month - first_month) + last_day - np.minimum(first_day, 30)) / 360


_CONVENTIONS: dict[str, Callable[[BondTerms, Dates, Dates], Floats]] = {
    "ACT/ACT ICMA": _actual_actual,
    "30/360": lambda _, start, end: _thirty_360(start, end, european=False),
    "30E/360": lambda _, start, end: _thirty_360(start, end, european=True),
    "ACT/365F": lambda _, start, end: _days(start, end) / 365,
    "ACT/360": lambda _, start, end: _days(start, end) / 360,
}
