"""The yield that an extinguished bond's cash flows gave to a buyer at its promised yield."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income import (
    BondTerms,
    accrued_fraction,
    continuous_yield,
    coupon_schedule,
    from_continuous,
)
from models.fixed_income.arrays import Dates, Floats, Integers
from models.fixed_income.schedule import FACE

_ROUNDING = 1e-8  # a smaller share of par is what rounding leaves of none


@dataclass(frozen=True, eq=False)
class Exits:
    """Slices of par. A bond's shares add up to 1. ``recovery_price`` is NaN for a slice repaid at par."""

    bond: Integers
    share: Floats
    date: Dates
    recovery_price: Floats


def realised_yields(terms: BondTerms, promised_yield: Floats, exits: Exits) -> Floats:
    """Annually compounded, like ``promised_yield``: -1 if nothing was received, NaN if there is no yield.

    A repaid slice earns interest to its last day. A defaulted one misses the coupon then due or accruing.
    """
    schedule = coupon_schedule(terms)
    years = schedule.running_total(schedule.accrual)
    price = schedule.total(schedule.amount * (1 + promised_yield[schedule.bond]) ** -years)

    # A coupon is paid on the par that has not left before it.
    defaulted, own = ~np.isnan(exits.recovery_price), terms.take(exits.bond)
    first = schedule.offsets[exits.bond]
    paid = own.coupons - own.coupons_after(exits.date - defaulted.astype(np.int64))
    early = paid < own.coupons
    leaving = np.bincount((first + paid)[early], exits.share[early], len(years)).astype(np.float64)
    held = 1 - schedule.running_total(leaving)
    coupons = schedule.coupon * np.where(held > _ROUNDING, held, 0)

    accrued, due = accrued_fraction(own, exits.date), own.coupons - own.coupons_after(exits.date)
    exit_years = np.where(due > 0, years[first + due - 1], 0) + accrued
    principal = exits.share * np.where(defaulted, exits.recovery_price, FACE + own.coupon_pct * accrued)

    owner, amounts = np.concatenate([schedule.bond, exits.bond]), np.concatenate([coupons, principal])
    rates = continuous_yield(owner, np.concatenate([years, exit_years]), amounts, price)
    return np.where(np.bincount(owner, amounts, len(terms)) > 0, from_continuous(rates, 1), -1.0)
