import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

from benchmarks.insurer_pd_coverage import coverage
from benchmarks.insurer_pd_sample import simulated
from models.insurer_pd import Options, Risk, SmcOptions, calibrate
from models.insurer_pd.curves import Family
from models.insurer_pd.likelihood import Likelihood
from models.insurer_pd.nelson_siegel import fit_nelson_siegel
from models.insurer_pd.quadratic import Quadratic
from models.insurer_pd.simulate import TRUTH, simulate_insurers
from models.insurer_pd.smc import _Cloud, _rise
from tests.models.insurer_pd.plain import insurers, untidy_panel

METHODS = ("per_horizon", "nelson_siegel")


def nelson_siegel(parameters, horizons):
    rho0, rho1, rho2, decay = parameters.T
    u = np.maximum(np.arange(horizons)[:, None] / 12 / decay, 1e-300)
    level = -np.expm1(-u) / u
    return rho0 + rho1 * level + rho2 * (level - np.exp(-u))


@pytest.mark.parametrize("risk", Risk)
def test_the_one_month_coefficients_are_recovered(risk):
    world = simulate_insurers(12_000, seed=11, default_multiple=10)
    sample = simulated(world)
    fit = calibrate(sample.panel, risk, replace(sample.options, method="per_horizon", horizons=1))
    truth = dict(zip(TRUTH, world.truth[risk - 1], strict=True))
    errors = (fit.coefficients[0] - [truth[name] for name in sample.names]) / fit.standard_errors[0]
    assert np.abs(errors).max() < 3
    profitability = sample.names.index("profitability")
    assert fit.standard_errors[0, profitability] < abs(truth["profitability"]) / 5


def test_the_curves_follow_their_parameters_and_stay_flat_past_the_data():
    sample = insurers()
    fit = calibrate(sample.panel, Risk.DEFAULT, sample.options, bands=False)
    assert_allclose(fit.coefficients[:99], nelson_siegel(fit.curves, 99), rtol=1e-7, atol=1e-9)
    assert (fit.coefficients[99:] == fit.coefficients[98]).all() and set(fit.status[88:]) == {"extrapolated"}
    assert not fit.curves[1:, 0].any()
    assert (fit.curves[:, 3] > 1 / 12 - 1e-12).all() and (fit.curves[:, 3] < 20 + 1e-12).all()


def test_a_general_optimiser_does_not_beat_the_curve_fit():
    panel, _ = untidy_panel(8, 300)
    options = Options(horizons=24, signs={3: -1, 4: 1})
    fit = calibrate(panel, Risk.DEFAULT, options)
    likelihood = Likelihood(panel.scaled(panel.scales()), Risk.DEFAULT, 24, 2.5)

    def loss(point):
        short, hump, log_decay = point[1:].reshape(3, 5)
        parameters = np.column_stack([np.eye(5)[0] * point[0], short, hump - short, np.exp(log_decay)])
        return -likelihood.value(nelson_siegel(parameters, 24)).sum()

    signs = [(None, None)] * 3 + [(None, 0), (0, None)]
    bounds = [(None, None), *signs, *signs, *[tuple(np.log([1 / 12, 20]))] * 5]
    theirs = -minimize(loss, np.eye(16)[0] * -2.5, bounds=bounds, options={"maxiter": 80}).fun
    ours = likelihood.value(fit.coefficients * panel.scales()).sum()
    assert ours == pytest.approx(fit.diagnostics[0].penalised_log_likelihood, abs=1e-7)
    assert theirs - 1e-6 < ours < theirs + 10


def test_the_derivatives_in_the_decays_match_differences():
    panel, _ = untidy_panel(9)
    likelihood = Likelihood(panel, Risk.DEFAULT, 30, 2.5)
    model = Quadratic(
        Family.of(likelihood.events, 5, {3: -1, 4: 1}, (0.1, 20)),
        likelihood.expansion(likelihood.flat_start()),
    )
    here = np.log([0.3, 0.5, 1, 0.2, 2])
    gradient, information = model.decay_derivatives(model.best_weights(here))
    for column, step in enumerate(np.eye(5) * 1e-5):
        up, down = model.best_weights(here + step), model.best_weights(here - step)
        assert (up.gain - down.gain) / 2e-5 == pytest.approx(gradient[column], rel=1e-4, abs=1e-6)
        bend = (model.decay_derivatives(down)[0] - model.decay_derivatives(up)[0]) / 2e-5
        assert_allclose(bend, information[column], rtol=1e-3, atol=1e-5)


@pytest.mark.parametrize("method", ["nelson_siegel", "smc"])
def test_a_sign_holds_against_the_data_for_default_only(method):
    sample = insurers()
    column = sample.names.index("profitability")
    options = replace(
        sample.options, method=method, horizons=24, signs={column: 1}, smc=SmcOptions(particles=50)
    )
    default, other = (calibrate(sample.panel, risk, options) for risk in Risk)
    assert default.status[0] == "ok"
    assert (default.coefficients[:, column] == 0).all() and (default.band()[0][:, column] == 0).all()
    assert (other.coefficients[:, column] < 0).any()


@pytest.mark.parametrize("method", METHODS)
def test_units_do_not_matter(method):
    panel, _ = untidy_panel(10)
    units = np.array([1, 1, 1e-6, 1e9, 1])
    options = Options(method, horizons=20)
    usual, billions = (calibrate(each, Risk.DEFAULT, options) for each in (panel, panel.scaled(1 / units)))
    assert_allclose(billions.coefficients * units, usual.coefficients, atol=1e-6)
    assert_allclose(billions.standard_errors * units, usual.standard_errors, rtol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_country_without_defaults_is_finite_with_the_prior_and_unconverged_without(method):
    sample = insurers()
    outcome = sample.panel.outcome.copy()
    abroad = sample.panel.firm[sample.panel.cell < 2 * sample.panel.months]
    outcome[abroad] = np.where(outcome[abroad], Risk.OTHER_EXIT, 0)
    sample = replace(sample, panel=replace(sample.panel, outcome=outcome))
    options = replace(sample.options, method=method, horizons=12)
    held = calibrate(sample.panel, Risk.DEFAULT, options)
    assert set(held.status) == {"ok"} and np.isfinite(held.band()).all()
    # The data say almost nothing of Canada's rate, and the band must not pretend otherwise.
    canada = sample.names.index("short_rate_ca")
    assert (held.standard_errors[:, canada] * sample.panel.scales()[canada] > 0.3).all()
    loose = calibrate(sample.panel, Risk.DEFAULT, replace(options, prior_sd=np.inf))
    assert set(loose.status) == {"not_converged"} and np.isnan(loose.coefficients).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_fit_cut_short_has_no_figures(method):
    sample = insurers()
    fit = calibrate(
        sample.panel, Risk.DEFAULT, replace(sample.options, method=method, horizons=6, max_iterations=1)
    )
    assert set(fit.status) == {"not_converged"} and np.isnan(fit.coefficients).all()
    assert fit.diagnostics[0].remaining_gain > 1e-6


def test_a_horizon_without_an_event_carries_the_last_fit_forward():
    panel, _ = untidy_panel(11)
    panel = replace(panel, outcome=np.where((panel.outcome == 1) & (panel.exit_month > 15), 2, panel.outcome))
    fit = calibrate(panel, Risk.DEFAULT, Options("per_horizon", horizons=50))
    last = panel.exit_month[panel.outcome == 1].max()
    assert list(fit.status) == ["ok"] * last + ["carried_forward"] * (28 - last) + ["extrapolated"] * 22
    assert (fit.coefficients[last:] == fit.coefficients[last - 1]).all()
    assert np.isnan(fit.standard_errors[last:]).all()


@pytest.mark.parametrize("method", METHODS)
def test_tiny_samples_give_finite_figures_or_a_status(method):
    seen = set()
    for seed in range(16):
        panel, _ = untidy_panel(
            seed, firms=(3, 5, 12, 30)[seed % 4], months=(2, 3, 5, 14)[seed // 4], hazard=0.1
        )
        fit = calibrate(panel, Risk.DEFAULT, Options(method, horizons=18))
        figures = np.isin(fit.status, ["ok", "extrapolated", "carried_forward"])
        assert_array_equal(np.isfinite(fit.coefficients).all(axis=1), figures)
        seen |= set(fit.status)
    assert {"no_events", "extrapolated"} <= seen


def test_the_bands_cover_in_a_small_study():
    shares = coverage(
        500, 10_000, 12, Risk.DEFAULT, "nelson_siegel", horizons=24, months=72, default_multiple=25
    )
    assert 0.8 < shares.mean() < 0.98


def test_smc_reaches_newtons_answer_whatever_the_mapper():
    def elsewhere(function, items):
        return [pickle.loads(pickle.dumps(function))(item) for item in reversed(items)][::-1]

    panel, _ = untidy_panel(12, 150)
    options = Options("smc", horizons=12, signs={3: -1}, smc=SmcOptions(particles=130))
    shown = []
    here = calibrate(panel, Risk.DEFAULT, options, show=lambda done, total: shown.append(done / total))
    there = calibrate(panel, Risk.DEFAULT, options, mapper=elsewhere)
    assert here.smc_steps == there.smc_steps
    assert_array_equal(here.coefficients, there.coefficients)
    assert here.diagnostics[0].smc_gain > -1
    assert len(here.smc_steps) > 1 and here.smc_steps[-1].temperature == 1
    assert here.smc_steps[0].effective_sample_size == pytest.approx(52)
    assert all(0.05 < step.acceptance_rate < 1 for step in here.smc_steps)
    assert shown == sorted(shown) and shown[-1] == 1
    reseeded = calibrate(panel, Risk.DEFAULT, replace(options, smc=SmcOptions(particles=130, seed=1)))
    assert reseeded.smc_steps != here.smc_steps
    hurried = calibrate(panel, Risk.DEFAULT, replace(options, smc=SmcOptions(particles=130, max_steps=1)))
    assert set(hurried.status) == {"not_converged"}


def test_the_sampler_draws_from_a_known_density():
    class Narrow:
        dimensions = 3

        def __call__(self, particles):
            return -(((particles - 1) / 0.1) ** 2).sum(axis=1) / 2

    cloud, temperature = _Cloud(Narrow(), 4000, 0, map), 0.0
    while temperature < 1 - 1e-12:
        rise = _rise(cloud, 1 - temperature, 2000)
        cloud.resample(cloud.weights(rise))
        temperature += rise
        for _ in range(3):
            cloud.move(temperature)
    assert_allclose(cloud._particles.mean(axis=0), 1, atol=0.01)
    assert_allclose(cloud._particles.std(axis=0), 0.1, rtol=0.05)


def test_more_starts_find_no_higher_maximum():
    sample = insurers()
    likelihood = Likelihood(sample.panel.scaled(sample.panel.scales()), Risk.DEFAULT, 60, 2.5)
    family = Family.of(likelihood.events, likelihood.width, sample.options.signs, (1 / 12, 20))
    few, many = (fit_nelson_siegel(likelihood, family, Options(decay_starts=n)) for n in (4, 20))
    assert few.converged and many.value < few.value + 1
