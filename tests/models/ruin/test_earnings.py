from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assets.ruin.settings import RuinSettings
from models import ruin
from models.ruin.arma import fit_arma
from models.ruin.fixed_cost import fit_fixed_cost
from models.ruin.selection import choose_arma
from models.ruin.simulate import Business, simulate_arma, simulate_reports, simulate_values

pytestmark = pytest.mark.filterwarnings("error")
BUSINESS = Business(sales_trend=0.5, seasonal_swing=12, ar=(0.6,), ma=(0.4,), loss_sd=1)


def fit(sales, ebit):
    return ruin.fit_earnings(sales, ebit, RuinSettings())


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.mark.parametrize("truth", [(0.6, 0, 0, 0), (0, 0, 0.5, 0.3), (0.9, -0.5, 0.5, 0.3)])
def test_arma_coefficients_are_recovered(rng, truth):
    series = 3 * simulate_arma(rng, (20, 300), truth[:2], truth[2:])
    found = fit_arma(series, np.count_nonzero(truth[:2]), np.count_nonzero(truth))
    assert found.coefficients.mean(axis=0) == pytest.approx(truth, abs=0.05)
    assert found.residuals.std() == pytest.approx(3, rel=0.03)


def test_the_smallest_adequate_model_is_chosen(rng):
    white, persistent = (choose_arma(simulate_arma(rng, (100, 120), ar), 2, 8, 0.05) for ar in ((), (0.8,)))
    assert np.mean(white.ar_order + white.ma_order == 0) > 0.88
    assert np.mean((persistent.ar_order == 1) & (persistent.ma_order == 0)) > 0.88


def test_a_series_that_no_model_whitens_keeps_a_failed_test(rng):
    chosen = choose_arma(simulate_arma(rng, (3, 120), (0,) * 6 + (0.9,)), 2, 8, 0.05)
    assert (chosen.q_p_value < 0.05).all()


def test_a_simulated_business_is_recovered(rng):
    business = Business(
        sales_trend=0.5, seasonal_swing=20, margin=0.4, fixed_cost=30, fixed_cost_growth=0.005
    )
    found = fit(*simulate_reports(rng, business, firms=200))
    assert found.fixed_cost.path[:, -1].mean() == pytest.approx(30, rel=0.02)
    assert found.fixed_cost.growth.mean() == pytest.approx(0.005, rel=0.05)
    next_year = 0.4 * (100 + 0.5 * 2.5) - 30 * np.exp(0.005 * 2.5)
    assert found.expected_earnings.mean() == pytest.approx(next_year, rel=0.1)
    assert found.variable_profit.trend.has_quarter_effects.all()
    moments = found.published_moments()
    assert np.mean(moments.alpha_2 - moments.alpha_1**2) == pytest.approx((0.4 * 8) ** 2 * 35 / 40, rel=0.05)


def test_long_run_moments_are_recovered(rng):
    persistent = fit(*simulate_reports(rng, Business(ar=(0.5,)), firms=30, quarters=400)).long_run_moments()
    assert np.median(persistent.alpha_2) == pytest.approx((0.4 * 8 / 0.5) ** 2, rel=0.15)
    skewed = fit(*simulate_reports(rng, Business(loss_sd=5), firms=30, quarters=400)).long_run_moments()
    assert skewed.for_lower_tail().alpha_3.mean() == pytest.approx(2 * 5**3, rel=0.15)


def test_forty_quarters_miss_moderate_persistence_as_the_manual_warns(rng):
    found = fit(*simulate_reports(rng, Business(ar=(0.5,)), firms=1000))
    assert np.mean(found.ebit.arma.ar_order + found.ebit.arma.ma_order == 0) == pytest.approx(0.5, abs=0.05)
    assert np.median(found.long_run_moments().alpha_2) / (0.4 * 8 / 0.5) ** 2 == pytest.approx(0.4, abs=0.05)


def test_a_moving_average_unit_root_does_not_make_a_firm_riskless(rng):
    found = fit(*simulate_reports(rng, Business(ma=(-1,)), firms=20))
    assert found.ebit.psi_sum.min() < 0.001
    variance = found.ebit.arma.residual_variance * found.ebit.psi_squared_sum
    assert (found.long_run_moments().alpha_2 >= variance / 40 * (1 - 1e-12)).all()


def test_fixed_cost_against_a_plain_loop(rng):
    (sales,), (ebit,) = simulate_reports(rng, Business(loss_sd=6, fixed_cost=15))
    sales[10], sales[20], ebit[20] = 0, np.nan, np.nan
    runs = [n for n in range(37) if (sales[n : n + 4] > 0).all()]
    costs = {n + 1.5: -np.polyfit(sales[n : n + 4], ebit[n : n + 4], 1)[1] for n in runs}
    positive = {middle: np.log(cost) for middle, cost in costs.items() if cost > 0}
    line = np.polyfit(list(positive), list(positive.values()), 1)
    found = fit_fixed_cost(sales[None], ebit[None], 4, 4)
    assert found.windows[0] == len(positive) < len(costs) == 29
    assert found.path[0] == pytest.approx(np.exp(np.polyval(line, np.arange(40))))


def test_a_line_through_a_few_early_windows_is_capped():
    sales = np.full((1, 40), 100.0)
    sales[0, :5] = 70, 130, 70, 130, 70
    ebit = 0.5 * sales - np.minimum(2.0 ** np.arange(40), 30)
    found = fit_fixed_cost(sales, ebit, 4, 2)
    assert found.is_capped[0]
    assert found.path.max() == (sales - ebit).max()


def test_a_firm_does_not_depend_on_its_batch(rng):
    sales, ebit = simulate_reports(rng, BUSINESS, firms=30)
    sales[::4, 7] = ebit[::4, 7] = np.nan
    together = fit(sales, ebit)
    sizes = together.ebit.arma.ar_order + together.ebit.arma.ma_order
    for firm in {0, 1, sizes.argmax(), sizes.argmin()}:
        alone = fit(sales[[firm]], ebit[[firm]])
        for moments in (ruin.EarningsFit.published_moments, ruin.EarningsFit.long_run_moments):
            for name, value in asdict(moments(alone)).items():
                assert value[0] == getattr(moments(together), name)[firm]


@settings(max_examples=6)
@given(st.floats(-9, 15))
def test_the_index_does_not_depend_on_the_currency_unit(exponent):
    sales, ebit = simulate_reports(np.random.default_rng(3), BUSINESS, firms=6)

    def indices(unit):
        found = fit(sales * unit, ebit * unit)
        moments = (found.published_moments(), found.long_run_moments().for_lower_tail())
        firms = [ruin.ReserveProcess.of(50 * unit, found.expected_earnings - unit, one) for one in moments]
        return np.concatenate([ruin.riskiest_point(firm).safety_index for firm in firms])

    assert indices(10**exponent) == pytest.approx(indices(1), rel=1e-6)


def test_regression_coefficients_are_recovered(rng):
    earnings, index = rng.lognormal(3, 1, 2000), rng.uniform(0.1, 3, 2000)
    survival = ruin.survival_probability(ruin.ReserveProcess(index, 0, 1, 0), 1)
    found = ruin.regress_values(
        simulate_values(rng, earnings, survival, 0.56, 0.05, (0.664, 2.07)), earnings, index, 1e-3
    )
    assert found.risk_regressor == "log_survival"
    assert (found.cost_of_capital, found.earnings_coefficient, found.risk_coefficient) == pytest.approx(
        (0.56, 0.664, 2.07), rel=0.02
    )


def test_collinear_regressors_give_no_regression(rng):
    assert ruin.regress_values(rng.lognormal(size=9), rng.lognormal(size=9), np.full(9, 2.0), 1e-3) is None
