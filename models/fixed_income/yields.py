"""Yields to maturity, and the yield of any stream of receipts."""

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Dates, Floats, Integers, offsets_of
from models.fixed_income.compounding import from_continuous
from models.fixed_income.dates import as_dates
from models.fixed_income.day_counts import accrued_fraction, year_fraction
from models.fixed_income.schedule import coupon_schedule
from models.fixed_income.terms import BondTerms

_FLOWS_AT_ONCE = 100_000  # bounds the memory used, and keeps the work in the processor's cache
_MOST_STEPS = 100


def continuous_yield(owner: Integers, years: Floats, amounts: Floats, prices: Floats) -> Floats:
    """The continuously compounded rate at which each owner's receipts are worth its price; NaN if none is.

    ``owner`` indexes ``prices``, in any order. Times and amounts must not be negative. The logarithm of the
    value is convex and falling in the rate, so Newton's method on it converges from any start.
    """
    count = len(prices)
    later = (years > 0) & (amounts > 0)
    target = prices - np.bincount(owner, amounts * (years == 0), count)
    solvable = (target > 0) & np.isfinite(target) & (np.bincount(owner[later], minlength=count) > 0)
    rates = np.full(count, np.nan)
    if not solvable.any():
        return rates
    kept = np.flatnonzero(later & solvable[owner])
    kept = kept[np.argsort(owner[kept], kind="stable")]
    counts = np.bincount(owner[kept], minlength=count)[solvable]
    rates[solvable] = _newton(counts, years[kept], np.log(amounts[kept]), np.log(target[solvable]))
    return rates


def _newton(counts: Integers, years: Floats, log_amounts: Floats, log_prices: Floats) -> Floats:
    starts = offsets_of(counts)[:-1]
    rates, moving = np.zeros(len(counts)), np.ones(len(counts), bool)
    for _ in range(_MOST_STEPS):
        logs = log_amounts - np.repeat(rates, counts) * years
        largest = np.maximum.reduceat(logs, starts)
        values = np.exp(logs - np.repeat(largest, counts))
        total = np.add.reduceat(values, starts)
        gap = largest + np.log(total) - log_prices
        # A solved rate stays put, so that it does not depend on which others are solved beside it.
        rates += moving * gap * total / np.add.reduceat(values * years, starts)
        moving &= np.abs(gap) > 1e-11
        if not moving.any():
            break
    return np.where(moving, np.nan, rates)


def yield_to_maturity(
    terms: BondTerms, settlement: object, clean_price: ArrayLike, per_year: ArrayLike | None = None
) -> Floats:
    """Each bond's yield as a fraction, compounded ``per_year`` times (by default, as often as it pays).

    Time runs by the bond's own day count. NaN where no payment is left to discount, or the yield overflows.
    """
    days = np.broadcast_to(as_dates(settlement), len(terms))
    prices = np.broadcast_to(np.asarray(clean_price, np.float64), len(terms))
    batch = np.cumsum(terms.coupons_after(days)) // _FLOWS_AT_ONCE
    rates = np.empty(len(terms))
    for rows in np.split(np.arange(len(terms)), np.flatnonzero(np.diff(batch)) + 1):
        rates[rows] = _bond_yields(terms.take(rows), days[rows], prices[rows])
    quoted = from_continuous(rates, terms.coupons_per_year if per_year is None else per_year)
    return np.where(np.isfinite(quoted), quoted, np.nan)


def _bond_yields(terms: BondTerms, days: Dates, clean_prices: Floats) -> Floats:
    flows, accrued = coupon_schedule(terms, days), accrued_fraction(terms, days)
    until_issue = year_fraction(terms, np.minimum(days, terms.issue_date), terms.issue_date)
    years = flows.running_total(flows.accrual) + (until_issue - accrued)[flows.bond]
    return continuous_yield(flows.bond, years, flows.amount, clean_prices + terms.coupon_pct * accrued)
