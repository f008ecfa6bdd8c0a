"""Day counts and accrued interest, as in section 4.16 of the 2006 ISDA Definitions and ICMA Rule 251."""

from collections.abc import Callable

import numpy as np

from models.fixed_income.arrays import Dates, Floats
from models.fixed_income.dates import as_dates, day_in_month, is_month_end, month_and_day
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


def _ends_february(days: Dates) -> np.ndarray:
    return is_month_end(days) & (month_and_day(days)[0] % 12 == 1)


def _thirty_360_us(_: BondTerms, start: Dates, end: Dates) -> Floats:
    """A start at the end of February is the 30th, and so then is an end at the end of February."""
    (first_month, first_day), (last_month, last_day) = month_and_day(start), month_and_day(end)
    from_february = _ends_february(start)
    first_day = np.where(from_february, 30, np.minimum(first_day, 30))
    as_30th = (from_february & _ends_february(end)) | ((first_day == 30) & (last_day == 31))
    return (30 * (last_month - first_month) + np.where(as_30th, 30, last_day) - first_day) / 360


def _thirty_360_isda(terms: BondTerms, start: Dates, end: Dates) -> Floats:
    """Every month's last day is the 30th, except a maturity in February."""
    (first_month, first_day), (last_month, last_day) = month_and_day(start), month_and_day(end)
    stays = _ends_february(end) & (end == terms.maturity_date) & (start < end)
    days = np.where(is_month_end(end) & ~stays, 30, last_day) - np.where(is_month_end(start), 30, first_day)
    return (30 * (last_month - first_month) + days) / 360


def _years_since_1970(days: Dates) -> Floats:
    """Each day counts against the length of its own calendar year."""
    years = month_and_day(days)[0] // 12
    first, following = day_in_month(12 * years, 1), day_in_month(12 * years + 12, 1)
    return years + _days(first, days) / _days(first, following)


def _days_without_leap(days: Dates) -> Floats:
    """Days since 1970 in a calendar where 29 February is the 28th."""
    years = month_and_day(days)[0] // 12
    into_year = _days(day_in_month(12 * years, 1), days)
    is_leap = _days(day_in_month(12 * years + 1, 1), day_in_month(12 * years + 2, 1)) == 29
    return 365 * years + into_year - (is_leap & (into_year >= 31 + 28))


_CONVENTIONS: dict[str, Callable[[BondTerms, Dates, Dates], Floats]] = {
    "ACT/ACT ICMA": _actual_actual,
    "30/360": lambda _, start, end: _thirty_360(start, end, european=False),
    "30E/360": lambda _, start, end: _thirty_360(start, end, european=True),
    "ACT/365F": lambda _, start, end: _days(start, end) / 365,
    "ACT/360": lambda _, start, end: _days(start, end) / 360,
    "30/360 US": _thirty_360_us,
    "30E/360 ISDA": _thirty_360_isda,
    "ACT/ACT ISDA": lambda _, start, end: _years_since_1970(end) - _years_since_1970(start),
    "NL/365": lambda _, start, end: (_days_without_leap(end) - _days_without_leap(start)) / 365,
}
