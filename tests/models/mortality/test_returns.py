from dataclasses import replace

import numpy as np
import pytest

from models.mortality import Experience, YieldHistory, break_even_spreads, return_spreads

EXPERIENCE = Experience(np.array([0.02, 0.05, 0.01]), np.array([0.0, 0.3, 0.1]), np.array([0.4, 0.2, 0.7]))
HISTORY = YieldHistory.of_calendar_years(
    np.array([0.06, 0.08, 0.05, 0.03]), np.array([0.03, 0.02, 0.05, 0.04]), np.array([100.0, 300, 0, 50]), 3
)


def wealth_lot_by_lot(yields, marginal, redeemed, recovery):
    """Every purchase is kept as a lot with its own coupon."""
    lots = [(1.0, yields[0])]
    for rate, dying, leaving, price in zip(yields[1:], marginal, redeemed, recovery, strict=False):
        mid_year = sum(par * coupon / 2 for par, coupon in lots)
        cash = mid_year * rate / 2
        cash += sum(par * ((1 - dying) * coupon / 2 + dying * price + leaving) for par, coupon in lots)
        lots = [(par * (1 - dying - leaving), coupon) for par, coupon in lots] + [
            (mid_year, rate),
            (cash, rate),
        ]
    return sum(par for par, _ in lots)


def test_each_issue_year_reinvests_at_the_yields_that_followed_it():
    government, risky = np.array([0.06, 0.08, 0.05, 0.03]), np.array([0.09, 0.10, 0.10, 0.07])

    def spread(first, years):
        span = slice(first, first + years + 1)
        shares = (EXPERIENCE.marginal_rate, EXPERIENCE.redemption_rate, EXPERIENCE.recovery)
        return wealth_lot_by_lot(risky[span], *shares) - wealth_lot_by_lot(
            government[span], *np.zeros((3, 3))
        )

    expected = [(spread(0, 1) + 3 * spread(1, 1)) / 4, (spread(0, 2) + 3 * spread(1, 2)) / 4, spread(0, 3)]
    assert return_spreads(EXPERIENCE, HISTORY) == pytest.approx(expected, abs=1e-14)


def test_the_break_even_spread_earns_nothing_over_governments():
    for year, spread in enumerate(break_even_spreads(EXPERIENCE, HISTORY)):
        earned = return_spreads(EXPERIENCE, replace(HISTORY, spread=np.full_like(HISTORY.spread, spread)))
        assert spread > 0.01
        assert earned[year] == pytest.approx(0, abs=1e-12)
