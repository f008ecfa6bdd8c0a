"""The solver on problems whose answers are known."""

import numpy as np
import pytest

from models.step_up.least_squares import _promised, solve


def moments_of(residuals, slopes):
    columns = np.c_[residuals, slopes]
    return (columns.T @ columns)[None]


def test_a_step_promises_the_fall_that_linear_residuals_deliver():
    random = np.random.default_rng(0)
    residuals, slopes, step = random.normal(size=5), random.normal(size=(5, 2)), random.normal(size=2)
    fall = residuals @ residuals - ((residuals + slopes @ step) ** 2).sum()
    assert _promised(moments_of(residuals, slopes), step[None]) == pytest.approx([fall])


def test_it_settles_where_undamped_steps_would_circle_for_ever():
    """A large-residual problem, whose minimum at 0 repels Gauss-Newton steps."""

    def moments(_, points):
        x, y = points[0]
        return moments_of([x + 1, -2 * x**2 + x - 1, y - 3], [[1, 0], [1 - 4 * x, 0], [0, 1]])

    found = solve(moments, np.ones((1, 2)), np.full((1, 2), -9), np.full((1, 2), 9), stride=5)
    assert found.converged.all()
    assert found.parameters[0] == pytest.approx([0, 3], abs=1e-7)
