"""Where the curve fit stops, and that a bound does not hold it."""

import numpy as np
import pytest

from models.insurer_pd import Options, Risk
from models.insurer_pd.curves import Family
from models.insurer_pd.likelihood import Likelihood
from models.insurer_pd.nelson_siegel import _ascend, fit_nelson_siegel
from models.insurer_pd.quadratic import Quadratic
from tests.models.insurer_pd.plain import untidy_panel


@pytest.fixture(scope="module")
def fitted():
    panel, _ = untidy_panel(8, 300)
    likelihood = Likelihood(panel.scaled(panel.scales()), Risk.DEFAULT, 24, 2.5)
    family = Family.of(likelihood.events, likelihood.width, {}, (1 / 12, 20))
    return likelihood, family, fit_nelson_siegel(likelihood, family, Options())


def test_a_maximum_is_known_as_one_without_a_step(fitted):
    likelihood, family, fit = fitted
    assert _ascend(likelihood, family, fit.curves, max_iterations=0).converged


@pytest.mark.parametrize("end", [0, 1])
def test_a_climb_leaves_a_bound_where_the_slope_points_inwards(fitted, end):
    _, family, fit = fitted
    model, bound = Quadratic(family, fit.at), family.log_bounds[end]
    start = np.full(family.width, bound)
    inwards = model.decay_derivatives(model.best_weights(start))[0] * (1 - 2 * end) > 1e-3
    assert inwards.any()
    assert (model.climb(start).curves.log_decays[inwards] != bound).any()
