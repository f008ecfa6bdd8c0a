import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma2ma

from benchmarks.ruin import statsmodels_choice
from models import ruin
from models.ruin.arma import fit_arma, weight_sum
from models.ruin.selection import choose_arma, ljung_box
from models.ruin.simulate import Business, simulate_arma, simulate_reports
from models.ruin.trend import fit_trend

pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels")
ORDERS = [(p, q) for p in range(3) for q in range(3) if p + q]


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def sample(rng, p, q, rows, quarters):
    series = 2 * simulate_arma(rng, (rows, quarters), (0.7, -0.4)[:p], (0.5, 0.3)[:q])
    series[::2, [0, 1, 9, 10, 11, 25]] = np.nan
    return series


def parameters(fit, row, p, q):
    coefficients = fit.coefficients[row]
    return np.r_[coefficients[:p], coefficients[2 : 2 + q], np.nanmean(fit.residuals[row] ** 2)]


@pytest.mark.parametrize(("p", "q"), ORDERS)
def test_arma_estimates(rng, p, q):
    series = sample(rng, p, q, 2, 200)
    ours = fit_arma(series, p, p + q)
    for row, values in enumerate(series):
        theirs = ARIMA(values, order=(p, 0, q), trend="n").fit(method_kwargs={"maxiter": 500})
        assert parameters(ours, row, p, q) == pytest.approx(theirs.params, abs=2e-3)
        assert ours.log_likelihood[row] == pytest.approx(theirs.llf, abs=1e-5)


@pytest.mark.parametrize(("p", "q"), ORDERS)
def test_on_forty_quarters_the_likelihood_is_the_same_and_our_peak_no_lower(rng, p, q):
    series = sample(rng, p, q, 6, 40)
    ours = fit_arma(series, p, p + q)
    for row, values in enumerate(series):
        model = ARIMA(values, order=(p, 0, q), trend="n")
        at_ours, seen = model.filter(parameters(ours, row, p, q)), np.isfinite(values)
        assert ours.log_likelihood[row] == pytest.approx(at_ours.llf, abs=1e-6)
        residuals = at_ours.standardized_forecasts_error[0] * np.sqrt(at_ours.params[-1])
        assert ours.residuals[row, seen] == pytest.approx(residuals[seen], abs=1e-6)
        assert ours.log_likelihood[row] >= model.fit().llf - 1e-4


def test_the_chosen_orders_differ_only_where_statsmodels_stops_short_of_the_peak(rng):
    series = np.vstack([simulate_arma(rng, (6, 40), (0.7, -0.4)[:p], (0.5, 0.3)[:q]) for p, q in ORDERS])
    ours = choose_arma(series, 2, 8, 0.05)
    orders = list(zip(ours.ar_order, ours.ma_order, strict=True))
    differing = [row for row, values in enumerate(series) if statsmodels_choice(values) != orders[row]]
    assert len(differing) <= 1
    for row in differing:
        theirs = ARIMA(series[row], order=(orders[row][0], 0, orders[row][1]), trend="n").fit()
        assert theirs.llf < ours.log_likelihood[row] - 0.1
    assert len(set(orders)) >= 5


def test_the_q_statistic(rng):
    series = simulate_arma(rng, (3, 30), (0.3,))
    theirs = [acorr_ljungbox(values, lags=[8])["lb_stat"].item() for values in series]
    assert ljung_box(np.hstack([np.full((3, 10), np.nan), series]), 8) == pytest.approx(theirs)


@pytest.mark.parametrize("power", [1, 2, 3])
def test_sums_of_weights(power):
    weights = arma2ma([1, -1.2, 0.3], [1, -0.5, 0.3], lags=2000)
    assert weight_sum(np.array([[1.2, -0.3, -0.5, 0.3]]), power)[0] == pytest.approx((weights**power).sum())


def test_trend_and_quarter_effects(rng):
    series, _ = simulate_reports(rng, Business(sales_trend=0.25, seasonal_swing=5), firms=16)
    series[:, [3, 17]] = np.nan
    ours, quarter = fit_trend(series, 0.05), np.arange(44)
    design = np.column_stack([np.ones(44), quarter, *(quarter % 4 == n for n in (1, 2, 3))])
    kept = set()
    for row, values in enumerate(series):
        full = sm.OLS(values, design[:40], missing="drop").fit()
        p_values = full.pvalues[1], full.f_test(np.eye(5)[2:]).pvalue
        assert (ours.trend_p_value[row], ours.quarter_effects_p_value[row]) == pytest.approx(p_values)
        columns = np.repeat([True, *(p < 0.05 for p in p_values)], [1, 1, 3])
        final = sm.OLS(values, design[:40, columns], missing="drop").fit()
        assert ours.residuals[row, np.isfinite(values)] == pytest.approx(final.resid)
        assert ours.next_year_mean[row] == pytest.approx(final.predict(design[40:, columns]).mean())
        kept.add(tuple(columns))
    assert len(kept) == 4


@pytest.mark.parametrize(("least_index", "regressor"), [(0.3, "log_survival"), (12, "log_safety_index")])
def test_the_valuation_regression(rng, least_index, regressor):
    earnings, index = rng.lognormal(3, 1, 20), least_index * rng.uniform(1, 8, 20)
    value = earnings * stats.norm.cdf(index) / 0.08 * rng.lognormal(0, 0.2, 20)
    risk = np.log(stats.norm.cdf(index) if regressor == "log_survival" else index)
    design = sm.add_constant(np.column_stack([np.log(earnings), risk]))
    theirs = sm.OLS(np.log(value), design).fit()
    glejser, against_one = sm.OLS(np.abs(theirs.resid), design).fit(), theirs.t_test((np.eye(3), np.ones(3)))
    assert vars(ruin.regress_values(value, earnings, index, 0.001)) == pytest.approx(
        {
            "risk_regressor": regressor,
            **dict(zip(("constant", "earnings_coefficient", "risk_coefficient"), theirs.params, strict=True)),
            **dict(zip(("constant_t", "earnings_t", "risk_t"), theirs.tvalues, strict=True)),
            "earnings_t_against_one": against_one.tvalue[1],
            "risk_t_against_one": against_one.tvalue[2],
            "r2": theirs.rsquared,
            "residual_sd": theirs.scale**0.5,
            "cost_of_capital": np.exp(-theirs.params[0]),
            "restricted_cost_of_capital": stats.gmean(earnings * stats.norm.cdf(index) / value),
            "glejser_f": glejser.fvalue,
            "glejser_p_value": glejser.f_pvalue,
            "regressor_correlation": stats.pearsonr(*design.T[1:]).statistic,
            **dict(zip(("normality_w", "normality_p_value"), stats.shapiro(theirs.resid), strict=True)),
        }
    )


def test_the_normality_of_a_series_residuals(rng):
    series = rng.standard_t(5, (8, 40))
    series[0, 7] = np.nan
    series -= np.nanmean(series, axis=1, keepdims=True)
    theirs = [sm.stats.stattools.jarque_bera(row[np.isfinite(row)])[1] for row in series]
    assert choose_arma(series, 0, 8, 0.05).normality_p_value == pytest.approx(theirs)
