"""A return spread, lot by lot: each corporate lot has a government twin, and the two leave together."""

import numpy as np


def gain_over_twins(government, spread, marginal, redeemed, recovery):
    """Yields are by year from issue. Every array in here is a pair: the corporate lot and its twin."""
    rates = np.c_[np.add(government, spread), government]
    lots = [(np.ones(2), rates[0])]
    for rate, dying, leaving, price in zip(rates[1:], marginal, redeemed, recovery, strict=False):
        mid_year = sum(par * coupon / 2 for par, coupon in lots)
        cash = mid_year * rate / 2
        for par, coupon in lots:
            whole = par * (1 + coupon / 2)
            cash += dying * np.array([par[0] * price, whole[1]]) + leaving * whole
            cash += (1 - dying - leaving) * par * coupon / 2
        lots = [(par * (1 - dying - leaving), coupon) for par, coupon in lots]
        lots.append((mid_year + cash, rate))
    corporate, twin = sum(par for par, _ in lots)
    return corporate - twin
