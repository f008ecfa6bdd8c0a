"""The coupon periods and cash flows of many bonds, on unadjusted dates."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Dates, Floats, Integers, offsets_of, ragged
from models.fixed_income.day_counts import year_fraction
from models.fixed_income.terms import BondTerms

FACE = 100.0


@dataclass(frozen=True, eq=False)
class Schedule:
    """One element a coupon period, by bond and then by date. Bond b has ``offsets[b]:offsets[b + 1]``.

    ``accrual`` is the period's length in years by the bond's day count, so a rate of x percent pays
    x * accrual. Amounts are per 100 of face value.
    """

    offsets: Integers
    bond: Integers
    payment_date: Dates
    accrual: Floats
    coupon: Floats
    principal: Floats

    @property
    def amount(self) -> Floats:
        return self.coupon + self.principal

    def total(self, values: Floats) -> Floats:
        """Each bond's sum of a value given for every period."""
        return np.bincount(self.bond, values, len(self.offsets) - 1).astype(np.float64)

    def running_total(self, values: Floats) -> Floats:
        """Each bond's sum of a value up to each period. No rounding carries from one bond to the next."""
        totals, ends = values.astype(np.float64), self.offsets[1:]
        at = self.offsets[:-1] + 1
        while (going := at < ends).any():
            at, ends = at[going], ends[going]
            totals[at] += totals[at - 1]
            at = at + 1
        return totals


def coupon_schedule(terms: BondTerms, after: object = None) -> Schedule:
    """The periods paid after a day (one for all, or one a bond), or every period since issue."""
    counts = terms.coupons if after is None else terms.coupons_after(after)
    bond, place = ragged(counts)
    each, remaining = terms.take(bond), counts[bond] - place
    start, payment = each.period_start(remaining), each.payment_date(remaining - 1)
    accrual = year_fraction(each, start, payment)
    return Schedule(
        offsets=offsets_of(counts),
        bond=bond,
        payment_date=payment,
        accrual=accrual,
        coupon=each.coupon_pct * accrual,
        principal=FACE * (remaining == 1),
    )
