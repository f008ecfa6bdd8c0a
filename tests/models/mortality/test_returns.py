from dataclasses import replace

import numpy as np
import pytest

from models.mortality import Experience, YieldHistory, break_even_spreads, return_spreads
from tests.models.mortality.twin_bonds import gain_over_twins

EXPERIENCE = Experience(np.array([0.02, 0.05, 0.01]), np.array([0.0, 0.3, 0.1]), np.array([0.4, 0.2, 0.7]))
GOVERNMENT, SPREAD = np.array([0.06, 0.08, 0.05, 0.03]), np.array([0.03, 0.02, 0.05, 0.04])
HISTORY = YieldHistory.of_calendar_years(GOVERNMENT, SPREAD, np.array([100.0, 300, 0, 50]), 3)


def test_each_issue_year_reinvests_at_the_yields_that_followed_it():
    def spread(first, years):
        span = slice(first, first + years + 1)
        shares = (EXPERIENCE.marginal_rate, EXPERIENCE.redemption_rate, EXPERIENCE.recovery)
        return gain_over_twins(GOVERNMENT[span], SPREAD[span], *shares)

    expected = [(spread(0, 1) + 3 * spread(1, 1)) / 4, (spread(0, 2) + 3 * spread(1, 2)) / 4, spread(0, 3)]
    assert return_spreads(EXPERIENCE, HISTORY) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("seed", range(20))
def test_a_riskless_cohort_earns_nothing_over_governments_on_any_path_of_rates(seed):
    random = np.random.default_rng(seed)
    history = YieldHistory.of_calendar_years(
        random.uniform(-0.01, 0.15, 20), np.zeros(20), random.random(20), 10
    )
    riskless = Experience(np.zeros(10), random.uniform(0, 0.9, 10), random.random(10))
    assert return_spreads(riskless, history) == pytest.approx(np.zeros(10), abs=1e-13)
    assert break_even_spreads(riskless, history) == pytest.approx(np.zeros(10), abs=1e-12)


def test_a_default_that_recovers_par_costs_its_coupon_however_rates_then_move():
    history = YieldHistory.of_calendar_years(
        np.array([0.1, 0.02, 0.02]), np.zeros(3), np.array([1.0, 0, 0]), 2
    )
    spreads = return_spreads(Experience(np.array([1.0, 0]), np.zeros(2), np.ones(2)), history)
    assert spreads == pytest.approx([-0.05, -0.05 * 1.01**2])


def test_the_break_even_spread_earns_nothing_over_governments():
    for year, spread in enumerate(break_even_spreads(EXPERIENCE, HISTORY)):
        earned = return_spreads(EXPERIENCE, replace(HISTORY, spread=np.full_like(HISTORY.spread, spread)))
        assert spread > 0.01
        assert earned[year] == pytest.approx(0, abs=1e-12)
