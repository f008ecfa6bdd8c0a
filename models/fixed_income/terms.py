"""The terms of many fixed-coupon bonds, and the regular dates on which their coupons fall."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Dates, Floats, Integers
from models.fixed_income.dates import MONTH_END, as_dates, day_in_month, is_month_end, month_and_day

DAY_COUNTS = (
    "ACT/ACT ICMA",
    "30/360",
    "30E/360",
    "ACT/365F",
    "ACT/360",
    "30/360 US",
    "30E/360 ISDA",
    "ACT/ACT ISDA",
    "NL/365",
)
FREQUENCIES = (1, 2, 3, 4, 6, 12)


@dataclass(frozen=True, eq=False)
class BondTerms:
    """One element a bond; build it with ``of``. ``day_count`` indexes ``DAY_COUNTS``.

    Regular dates fall on ``roll_day`` of the month, counted back from number 0 in ``maturity_month`` to
    number ``coupons - 1``, the first coupon date. Earlier ones are notional. Number 0 is the maturity date,
    unless the last period is odd: then it is notional too, and its payment is made at maturity.
    """

    issue_date: Dates
    maturity_date: Dates
    coupon_pct: Floats
    coupons_per_year: Integers
    day_count: Integers
    settlement_days: Integers
    maturity_month: Integers
    roll_day: Integers
    coupons: Integers

    @classmethod
    def of(
        cls,
        issue_date: object,
        maturity_date: object,
        coupon_pct: ArrayLike,
        coupons_per_year: ArrayLike = 1,
        day_count: ArrayLike = 0,
        first_coupon_date: object = None,
        settlement_days: ArrayLike = 0,
        end_of_month: ArrayLike = True,
        penultimate_coupon_date: object = None,
    ) -> Self:
        """Terms from arrays or scalars. A day count is a name or an index in ``DAY_COUNTS``.

        Without a first coupon date, the first coupon is on the first regular date after issue. A bond that
        matures at a month end pays at month ends, unless ``end_of_month`` or its other dates say otherwise.
        A penultimate coupon date that is not regular, counting from maturity, starts an odd last period.
        """
        issue, maturity, first, penultimate, coupon, frequency, convention, lag, sticky = np.broadcast_arrays(
            np.atleast_1d(as_dates(issue_date)),
            as_dates(maturity_date),
            as_dates(first_coupon_date),
            as_dates(penultimate_coupon_date),
            np.asarray(coupon_pct, np.float64),
            np.asarray(coupons_per_year, np.int64),
            _day_count_codes(day_count),
            np.asarray(settlement_days, np.int64),
            np.asarray(end_of_month, bool),
        )
        if not (np.isin(frequency, FREQUENCIES).all() and (issue < maturity).all()):
            raise ValueError(f"a bond must mature after its issue, and pay {FREQUENCIES} coupons a year")
        months, stated = 12 // frequency, ~np.isnat(first)
        given = np.where(np.isnat(penultimate), maturity, penultimate)
        if not ((issue < given) & (given <= maturity)).all():
            raise ValueError("a penultimate coupon date must lie between the issue and maturity")
        odd = ~_in_step(given, maturity, months)
        anchor = np.where(odd, given, maturity)  # the latest regular date that is not notional
        first = np.where(stated, first, anchor)
        roll = _roll_day(anchor, np.where(stated, first, _telling_date(issue, anchor, months)), sticky)
        last_month = month_and_day(anchor)[0] + odd * months
        coupons = (last_month - month_and_day(first)[0]) // months + 1
        terms = cls(issue, maturity, coupon, frequency, convention, lag, last_month, roll, coupons)
        on_schedule = (terms.first_coupon_date == first) & (terms.regular_date(1 * odd) == anchor)
        if not (on_schedule & (issue < first) & (first <= anchor)).all():
            raise ValueError(
                "a first coupon date must follow the issue, whole periods before maturity or the "
                "penultimate coupon date"
            )
        coupons[~stated] = terms.regular_dates_after(issue)[~stated]
        return terms

    def __len__(self) -> int:
        return len(self.issue_date)

    def take(self, bonds: Any) -> Self:
        """The bonds at an array of indices (repeats are allowed), a mask or a slice."""
        return type(self)(*(getattr(self, field.name)[bonds] for field in fields(self)))

    @property
    def first_coupon_date(self) -> Dates:
        return self.regular_date(self.coupons - 1)

    def regular_date(self, number: Integers | int) -> Dates:
        """The regular date so many periods before number 0."""
        return day_in_month(self.maturity_month - number * (12 // self.coupons_per_year), self.roll_day)

    def payment_date(self, later: Integers) -> Dates:
        """The date of the payment after which so many remain."""
        return np.where(later == 0, self.maturity_date, self.regular_date(later))

    def regular_dates_after(self, day: Dates) -> Integers:
        """How many regular dates, notional ones included, fall after ``day`` and up to number 0."""
        number = (self.maturity_month - month_and_day(day)[0]) // (12 // self.coupons_per_year)
        return number + (self.regular_date(number) > day)

    def coupons_after(self, day: object) -> Integers:
        """How many coupons are paid after ``day``. One paid on that day belongs to the seller."""
        days = as_dates(day)
        return np.clip(self.regular_dates_after(days), 1, self.coupons) * (days < self.maturity_date)

    def period_start(self, remaining: Integers) -> Dates:
        """The start of the period in which so many coupons remain to be paid."""
        return np.where(remaining >= self.coupons, self.issue_date, self.payment_date(remaining))


def _in_step(early: Dates, late: Dates, months: Integers) -> np.ndarray:
    """Whether two dates are whole periods apart. A short month may hide the day that they share."""
    (first_month, first_day), (last_month, last_day) = month_and_day(early), month_and_day(late)
    day = np.maximum(first_day, last_day)
    on_day = (day_in_month(first_month, day) == early) & (day_in_month(last_month, day) == late)
    return on_day & ((last_month - first_month) % months == 0)


def _roll_day(maturity: Dates, other: Dates, end_of_month: np.ndarray) -> Integers:
    """The day of the month that two regular dates share; a short month may hide it in one of them."""
    at_ends = end_of_month & is_month_end(maturity) & is_month_end(other)
    return np.where(at_ends, MONTH_END, np.maximum(month_and_day(maturity)[1], month_and_day(other)[1]))


def _telling_date(issue: Dates, maturity: Dates, months: Integers) -> Dates:
    """The issue date where it shows that a month-end maturity is a coincidence, else the maturity date.

    A bond that runs from 28 February 2004 to 28 February 2009 pays no one-day coupon on the 29th.
    """
    (first_month, first_day), (last_month, last_day) = month_and_day(issue), month_and_day(maturity)
    regular = ((last_month - first_month) % months == 0) & (first_day >= last_day)
    return np.where(regular & is_month_end(maturity) & ~is_month_end(issue), issue, maturity)


def _day_count_codes(day_count: ArrayLike) -> Integers:
    given = np.asarray(day_count)
    if given.dtype.kind in "iu":
        return given.astype(np.int64)
    names, which = np.unique(given, return_inverse=True)
    return np.array([DAY_COUNTS.index(name) for name in names], np.int64)[which]
