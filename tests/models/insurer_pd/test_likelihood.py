import numpy as np
import pytest
from numpy.testing import assert_allclose

from models.insurer_pd import Model, Risk, term_structure
from models.insurer_pd.likelihood import Likelihood
from tests.models.insurer_pd.plain import dense_terms, sample_at, untidy_panel


@pytest.mark.parametrize("risk", Risk)
@pytest.mark.parametrize(
    ("seed", "firms", "horizons"), [(0, 400, 45), (1, 400, 7), (2, 9, 45), (3, 1500, 20)]
)
def test_the_fast_sum_equals_the_dense_one(risk, seed, firms, horizons):
    panel, dense = untidy_panel(seed, firms)
    coefficients = np.random.default_rng(seed).normal(0, 0.4, (horizons, 5)) - [4, 0, 0, 0, 0]
    likelihood = Likelihood(panel, risk, horizons)
    fast, values = likelihood.expansion(coefficients), likelihood.value(coefficients)
    for h, scores in enumerate(likelihood.scores(coefficients)):
        counted, event = sample_at(panel, risk, h + 1)
        x = dense[counted]
        value, first, second = dense_terms(x, event, coefficients[h])
        by_firm = np.zeros((firms, 5))
        np.add.at(by_firm, panel.firm[counted], first[:, None] * x)
        assert (likelihood.observations[h], likelihood.events[h]) == (len(x), event.sum())
        assert_allclose([fast.value[h], values[h]], value.sum(), rtol=0, atol=1e-10)
        assert_allclose(fast.gradient[h], first @ x, rtol=0, atol=1e-10)
        assert_allclose(fast.information[h], -(x.T * second) @ x, rtol=0, atol=1e-10)
        assert_allclose(scores, by_firm, rtol=0, atol=1e-10)


def test_the_two_risks_add_up_to_the_papers_three_outcome_likelihood():
    panel, dense = untidy_panel(4)
    a, b = np.random.default_rng(4).normal(-0.3, 0.3, (2, 1, 5))
    first = term_structure(Model(a, b), dense)
    p, q = first.forward_pd[0], first.cumulative_poe[0]
    ended = np.where(panel.exit_month[panel.firm] == panel.month + 1, panel.outcome[panel.firm], 0)
    whole = np.log(np.choose(ended, [1 - p - q, p, q]))[panel.month < panel.months - 1].sum()
    split = Likelihood(panel, Risk.DEFAULT, 1).value(a) + Likelihood(panel, Risk.OTHER_EXIT, 1).value(b)
    assert split[0] == pytest.approx(whole, rel=1e-12)


def test_the_prior_is_on_slopes_and_not_the_intercept():
    panel, _ = untidy_panel(5)
    coefficients = np.array([[-3, 0.5, 0, -1, 0]])
    plain, held = (Likelihood(panel, Risk.DEFAULT, 1, sd).value(coefficients)[0] for sd in (np.inf, 2.5))
    assert plain - held == pytest.approx(1.25 / 2.5**2 / 2)


def test_the_panel_gives_back_its_covariates_and_their_spread():
    panel, dense = untidy_panel(6)
    assert_allclose(panel.covariates(), dense, atol=1e-14)
    assert_allclose(panel.scales(), [1, *dense.std(axis=0)[1:]], rtol=1e-12)


def test_coefficients_too_wild_to_evaluate_are_worst():
    panel, _ = untidy_panel(7)
    assert Likelihood(panel, Risk.DEFAULT, 1).value(np.full((1, 5), 900.0))[0] == -np.inf


def test_coefficients_at_horizons_beyond_the_data_do_not_count():
    panel, _ = untidy_panel(7, months=5)
    coefficients = np.zeros((8, 5))
    coefficients[4:, 0] = 5000
    found = Likelihood(panel, Risk.DEFAULT, 8).expansion(coefficients)
    assert not found.value[4:].any() and not found.information[4:].any()
