"""The forecast of earnings and the ruin that follows from it, against plain simulation."""

from dataclasses import replace

import numpy as np
import pytest

from assets.ruin.settings import RuinSettings
from models.ruin import EarningsForecast, ReserveOutlook, forecast_earnings
from models.ruin.simulate import simulate_forecast

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SEASONS = np.array([-30.0, -10, 5, 35])
# Safe, thin, without reserves, losing, seasonal, and below zero in the off season.
OUTLOOK = ReserveOutlook(
    reserves=np.array([60.0, 10, 0, 40, 30, 10]),
    interest=np.array([2.0, 8, 5, 5, 2, 2]),
    earnings=EarningsForecast(
        np.array([10.0, 10, 10, -5, 10, 10]), np.outer([0, 0, 0, 0, 1, 1], SEASONS), np.full(6, 20.0), 3
    ),
)


def forecast(*rows):
    return forecast_earnings(np.array(rows, float), RuinSettings())


def test_quantiles_and_ruin_equal_a_simulation():
    totals = simulate_forecast(np.random.default_rng(1), OUTLOOK.earnings, 50_000, 40).cumsum(axis=2)
    for chance in (0.01, 0.05, 0.5, 0.95):
        below = (totals < OUTLOOK.earnings.quantile(chance, 40)).mean(axis=(0, 1))
        assert below == pytest.approx(np.full(40, chance), rel=0.1)
    is_short = OUTLOOK.reserves[:, None] + totals - np.outer(OUTLOOK.interest, np.arange(1, 41)) < 0
    exact = OUTLOOK.below_zero(40)
    standard_error = np.sqrt(exact * (1 - exact) / len(totals))
    assert (np.abs(is_short.mean(axis=0) - exact) < 4 * standard_error).all()
    horizons = np.array([1, 2, 4, 12, 40])
    ruined = np.logical_or.accumulate(is_short, axis=2).mean(axis=0)[:, horizons - 1]
    assert OUTLOOK.ruined_by(list(horizons)) == pytest.approx(ruined, rel=0.03, abs=0.001)


def test_risk_rises_with_time_and_interest_and_capacity_inverts_it():
    rng = np.random.default_rng(2)
    earnings = EarningsForecast(
        rng.normal(5, 10, 200), np.outer(rng.uniform(0, 1, 200), SEASONS), rng.lognormal(2, 2, 200), 3
    )
    outlook = ReserveOutlook(rng.lognormal(3, 2, 200), rng.uniform(0, 8, 200), earnings)
    chances = outlook.ruined_by([1, 3, 4, 5, 20])
    assert (np.diff(chances, prepend=0, append=1) >= 0).all()
    assert (chances[:, 2] == outlook.ruined_by([4])[:, 0]).all()
    assert (replace(outlook, interest=outlook.interest + 1).ruined_by([1, 3, 4, 5, 20]) >= chances).all()
    for target in (0.001, 0.3):
        paying = replace(outlook, interest=outlook.one_year_interest_capacity(target))
        assert paying.ruined_by([4])[:, 0] == pytest.approx(np.full(200, target), rel=1e-3)
        paying = replace(outlook, interest=outlook.interest_capacity(target, 20))
        assert paying.below_zero(20).max(axis=1) == pytest.approx(np.full(200, target))


@pytest.mark.parametrize("quarters", [13, 22, 40])
def test_seasons_carry_on_and_a_gap_does_not_move_them(quarters):
    history = 100 + np.tile(SEASONS, 10)[-quarters:]
    gap = np.where(np.arange(quarters) == quarters - 1 - 1, np.nan, history)
    found = forecast(history, gap)
    assert found.centres(4) == pytest.approx(np.tile(np.cumsum(100 + SEASONS), (2, 1)))
    assert found.scale == pytest.approx([40, 40])


def test_half_of_a_one_off_loss_is_expected_again_and_all_of_a_lasting_fall():
    found = forecast([100] * 39 + [-300], [100] * 36 + [0] * 4)
    assert found.level == pytest.approx([50, 0])
    weights = 0.8 ** np.arange(36)
    changes = np.array([400 * weights[0], 100 * weights[:4].sum()]) / weights.sum()
    assert found.scale == pytest.approx(np.hypot(3 * changes, [20, 0]))


def test_a_one_off_gain_is_left_out_and_a_loss_counts_once():
    steady = np.full(40, 100.0)
    gained, lost = (steady + size * (np.arange(40) == 31) for size in (2000, -2000))
    found = forecast(steady, gained, [*steady[:-1], 2100], lost)
    assert found.level == pytest.approx([100] * 4)
    weights = 0.8 ** np.arange(36)
    assert found.scale == pytest.approx([40, 40, 40, np.hypot(3 * 2000 * weights[8] / weights.sum(), 40)])
