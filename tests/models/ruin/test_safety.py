from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from models import ruin
from models.ruin.simulate import simulate_ruin_times

amounts = st.floats(0.1, 100)


def process(reserves, drift, alpha_2, alpha_3, arrivals=1.0):
    reserves, drift, *moments = np.array([reserves, drift, arrivals, 0, alpha_2, alpha_3], float)
    return ruin.ReserveProcess.of(reserves, drift, ruin.Moments(*moments))


processes = st.builds(process, amounts, amounts, st.floats(1, 1e4), st.floats(-1e5, 1e5))
any_processes = st.builds(
    process,
    st.floats(-5, 100),
    st.floats(-20, 20).map(lambda drift: round(drift, 9)),
    st.floats(1, 1e4),
    st.floats(-1e5, 1e5),
)


def risks(firm):
    one_year = ruin.cumulative_ruin_probability(firm, 4)
    return np.array([ruin.riskiest_point(firm).ruin_probability, ruin.ever_ruin_probability(firm), one_year])


@given(processes)
def test_the_closed_form_is_the_minimum_of_equation_9(firm):
    found = optimize.minimize_scalar(
        lambda log_time: ruin.safety_index(firm, np.exp(log_time)), bounds=(-20, 20), options={"xatol": 1e-9}
    )
    worst = ruin.riskiest_point(firm)
    assert worst.safety_index == pytest.approx(found.fun, rel=1e-9)
    assert worst.quarters == pytest.approx(np.exp(found.x), rel=1e-3)


def test_equation_9_is_as_printed_and_stable_without_skew():
    root = np.sqrt(1600 * 3 + 2 * 3000 / (3 * 400) * (50 + 5 * 3 + 3000 / (6 * 400)))
    printed = (root - np.sqrt(1600 * 3)) / (3000 / (3 * 400))
    assert ruin.safety_index(process(50, 5, 400, 3000, 4), 3) == pytest.approx(printed, rel=1e-12)
    for alpha_3 in (1e-12, 0):
        assert ruin.safety_index(process(50, 5, 400, alpha_3, 4), 3) == pytest.approx(
            65 / 4800**0.5, rel=1e-12
        )


def test_a_negative_third_moment_gives_the_normal_limit():
    assert ruin.riskiest_point(process(50, 5, 400, -2e5)).safety_index ** 2 == pytest.approx(4 * 50 * 5 / 400)


@pytest.mark.parametrize(("reserves", "drift"), [(50, 0), (50, -500), (-1, 5), (-50, -5)])
def test_ruin_is_certain_without_drift_or_reserves(reserves, drift):
    firm = process(reserves, drift, 400, 3000)
    worst = ruin.riskiest_point(firm)
    assert (worst.ruin_probability, ruin.ever_ruin_probability(firm)) == (1, 1)
    assert np.isnan([worst.safety_index, worst.quarters]).all()


@given(any_processes, amounts)
def test_more_reserves_never_raise_the_risk(firm, more):
    assert (risks(replace(firm, reserves=firm.reserves + more)) <= risks(firm) + 1e-12).all()


@given(any_processes, amounts)
def test_more_interest_never_lowers_the_risk(firm, more):
    assert (risks(replace(firm, drift=firm.drift - more)) >= risks(firm) - 1e-12).all()


@given(any_processes)
def test_the_measures_of_ruin_keep_their_order(firm):
    quarters = np.geomspace(0.3, 400, 30)
    by_then, ever = ruin.cumulative_ruin_probability(firm, quarters), ruin.ever_ruin_probability(firm)
    assert (np.diff(by_then) >= -1e-12).all()
    assert (1 - ruin.survival_probability(firm, quarters) <= by_then + 1e-12).all()
    assert max(by_then[-1], ruin.riskiest_point(firm).ruin_probability) <= ever <= 1


@given(processes, st.floats(1e-6, 0.4))
def test_the_required_drift_gives_the_stated_probability(firm, target):
    drift = ruin.required_drift(firm, target)
    reached = ruin.riskiest_point(replace(firm, drift=np.minimum(drift, 1e12))).ruin_probability
    assert reached == pytest.approx(target) if np.isfinite(drift) else reached > target


@pytest.mark.parametrize("reserves", [60, 100, 140])
def test_the_refined_tail_against_compound_poisson_losses(reserves):
    """Income of 115 a quarter, less ten gamma(2, 5) losses a quarter, after a year."""
    count = np.arange(1, 200)
    exact = stats.poisson.pmf(count, 40) @ stats.gamma.sf(reserves + 115 * 4, 2 * count, scale=5)
    profits = ruin.Moments(*np.array([10.0, -10, 150, -3000]))
    refined, published = (
        1 - ruin.survival_probability(ruin.ReserveProcess.of(reserves, 15, moments), 4)
        for moments in (profits.for_lower_tail(), profits)
    )
    assert refined == pytest.approx(exact, rel=0.02)
    assert published < 0.95 * exact


@pytest.mark.parametrize(("shape", "income", "reserves"), [(1, 14, 40), (2, 26, 50), (0.5, 8, 30)])
def test_first_passage_against_simulated_paths(shape, income, reserves):
    rng, losses = np.random.default_rng(1), stats.gamma(shape, scale=5)
    times = simulate_ruin_times(rng, reserves, income, 2, lambda n: rng.gamma(shape, 5, n), 40_000, 150)
    firm = process(reserves, income - 2 * losses.mean(), losses.moment(2), losses.moment(3), 2)
    assert ruin.ever_ruin_probability(firm) == pytest.approx(np.isfinite(times).mean(), rel=0.05)
    assert ruin.riskiest_point(firm).ruin_probability < np.isfinite(times).mean() / 2
    for quarters in (4, 20):
        assert ruin.cumulative_ruin_probability(firm, quarters) == pytest.approx(
            (times <= quarters).mean(), rel=0.05
        )


@pytest.mark.parametrize(("income", "reserves"), [(12, 0), (10, 20), (6, 30), (-2, 60)])
def test_ruin_within_a_year_for_any_sign_of_drift_or_income(income, reserves):
    rng = np.random.default_rng(2)
    times = simulate_ruin_times(rng, reserves, income, 2, lambda n: rng.exponential(5, n), 100_000, 4)
    firm = process(reserves, income - 10, 50, 750, 2)
    if income < 0:  # reserves then also cross zero between losses, so look at the year's end
        ruined = reserves + 4 * income < rng.gamma(rng.poisson(8, len(times)), 5)
    else:
        ruined = np.isfinite(times)
    assert ruin.cumulative_ruin_probability(firm, 4) == pytest.approx(ruined.mean(), rel=0.02)


def test_a_skewed_firm_with_little_drift_is_no_safer_for_more_interest():
    firm = replace(process(1, 0, 1, 4), drift=np.linspace(-1, 1, 201))
    assert (np.diff(ruin.cumulative_ruin_probability(firm, 4)) <= 0).all()


@pytest.mark.parametrize("drift", [2, -2])
def test_without_skew_first_passage_is_a_brownian_motions(drift):
    passage = stats.invgauss(mu=25 / (10 * abs(drift)), scale=10**2 / 25)
    ever = min(np.exp(-2 * drift * 10 / 25), 1)
    assert ruin.cumulative_ruin_probability(process(10, drift, 25, 0), 4) == pytest.approx(
        ever * passage.cdf(4)
    )


def test_values_against_a_plain_sum():
    firm = process(50, 5, 400, 3000)
    values = ruin.firm_values(firm, np.array(30.0), np.array(7.0), np.array(0.02), 200)
    survival = np.append(1, ruin.survival_probability(firm, 4 * np.arange(1, 3000)))
    assert values.value_by_horizon == pytest.approx(7 + 30 * survival @ 1.02 ** -np.arange(1, 3001))
    assert values.value_without_ruin == pytest.approx(7 + 30 / 0.02)
    assert values.value_at_riskiest == pytest.approx(7 + 30 * stats.norm.cdf((3075 / 1275) ** 0.5) / 0.02)
    assert values.value_at_riskiest < values.value_by_horizon < values.value_without_ruin
