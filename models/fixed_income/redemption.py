"""What bonds pay until they are redeemed, at maturity or by a call, and the yields of those payments."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Dates, Floats, Integers
from models.fixed_income.compounding import from_continuous
from models.fixed_income.dates import as_dates
from models.fixed_income.day_counts import accrued_fraction
from models.fixed_income.schedule import FACE, coupon_schedule
from models.fixed_income.terms import BondTerms
from models.fixed_income.yields import continuous_yield

_A_TIE = 1e-10  # between continuous yields


@dataclass(frozen=True, eq=False)
class Payments:
    """One element a payment, by bond and then by date. Amounts are per 100 of face value.

    ``years`` run from settlement by the bond's own day count. ``per_year`` has an element a bond.
    """

    bond: Integers
    date: Dates
    years: Floats
    amount: Floats
    per_year: Integers

    @classmethod
    def until(
        cls, terms: BondTerms, settlement: object, redeemed_on: object = None, price: ArrayLike = FACE
    ) -> Self:
        """The coupons after settlement, up to a day (else maturity) that pays the price and accrued interest.

        Settlement must not precede the issue.
        """
        days = np.broadcast_to(as_dates(settlement), len(terms))
        end = np.fmin(as_dates(redeemed_on), terms.maturity_date)
        flows = coupon_schedule(terms, days)
        bond = flows.bond
        # The period that holds the redemption is cut short, and the later ones are dropped.
        later = flows.offsets[bond + 1] - 1 - np.arange(len(bond))
        kept = terms.coupons_after(end - 1)[bond] - 1 <= later
        is_last, is_cut = flows.payment_date >= end[bond], flows.payment_date > end[bond]
        accrual = np.where(is_cut, accrued_fraction(terms, end)[bond], flows.accrual)
        years = flows.running_total(accrual) - accrued_fraction(terms, days)[bond]
        amount = terms.coupon_pct[bond] * accrual + is_last * np.broadcast_to(price, len(terms))[bond]
        dates = np.minimum(flows.payment_date, end[bond])
        return cls(bond[kept], dates[kept], years[kept], amount[kept], terms.coupons_per_year)

    def total(self, values: Floats) -> Floats:
        """Each bond's sum of a value given for every payment."""
        return np.bincount(self.bond, values, len(self.per_year)).astype(np.float64)

    def rate(self, dirty_price: Floats) -> Floats:
        """The continuously compounded yield; NaN where there is none."""
        return continuous_yield(self.bond, self.years, self.amount, dirty_price)

    def quoted_yield(self, dirty_price: Floats) -> Floats:
        """As markets quote it: compounded as often as the bond pays, but simple in the last period."""
        with np.errstate(divide="ignore", invalid="ignore"):
            simple = (self.total(self.amount) / dirty_price - 1) / self.total(self.years)
        compounded = from_continuous(self.rate(dirty_price), self.per_year)
        quoted = np.where(self.total(np.ones(len(self.bond))) == 1, simple, compounded)
        return np.where(np.isfinite(quoted), quoted, np.nan)


def worst_redemption(
    terms: BondTerms, settlement: object, dirty_price: Floats, call_dates: Dates, call_prices: Floats
) -> tuple[Dates, Floats]:
    """The day and price of redemption that give each holder the lowest yield. A tie goes to maturity.

    The calls are by possible call and bond. One is passed over if its date is NaT, or is not between
    settlement and maturity.
    """
    days = np.broadcast_to(as_dates(settlement), len(terms))
    worst_day, worst_price = terms.maturity_date.copy(), np.full(len(terms), FACE)
    lowest = Payments.until(terms, days).rate(dirty_price)
    for day, price in zip(call_dates, call_prices, strict=True):
        rows = np.flatnonzero((days < day) & (day < terms.maturity_date))
        rate = Payments.until(terms.take(rows), days[rows], day[rows], price[rows]).rate(dirty_price[rows])
        is_lower = rate < lowest[rows] - _A_TIE
        rows = rows[is_lower]
        worst_day[rows], worst_price[rows], lowest[rows] = day[rows], price[rows], rate[is_lower]
    return worst_day, worst_price
