"""Levenberg and Marquardt's method for many bounded two-parameter problems at once.

Each problem has its own damping and stops by itself, so its answer does not depend on the others.

Parameters and bounds are by problem and parameter. Moments are by problem and then 3 x 3: with residuals r
and slopes J, they hold r·r at [0, 0], Jᵀr at [0, 1:] and JᵀJ at [1:, 1:].
A step solves (JᵀJ + damping)·step = −Jᵀr.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.fixed_income.arrays import Floats, Integers

_MAX_ITERATIONS = 200
_SOLVED = 1e-17  # the fall in the sum of squares that a full Gauss-Newton step still promises
_ROUNDING = 1e-9  # a fall smaller than this is measured by gradients, as the sums cannot show it
_LEAST_DAMPING = 1e-12

# For some problems and their parameters: the 3 x 3 cross products of the residuals and their two slopes.
Moments = Callable[[Integers, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Solution:
    """``at_limit``: a parameter rests on a bound, or the residuals do not respond to the first at all."""

    parameters: Floats
    sum_of_squares: Floats
    converged: NDArray[np.bool_]
    at_limit: NDArray[np.bool_]


def solve(moments: Moments, start: Floats, low: Floats, high: Floats, stride: float) -> Solution:
    """Minimise each sum of squares, moving no parameter by more than ``stride`` at once."""
    x, going = start.copy(), np.arange(len(start))
    best, damping = moments(going, x), np.full(len(x), 1e-5)
    for _ in range(_MAX_ITERATIONS):
        gradient = best[going, 0, 1:]
        held = ((x[going] <= low[going]) & (gradient > 0)) | ((x[going] >= high[going]) & (gradient < 0))
        unsolved = ~(_promised(best[going], _step(best[going], held, _LEAST_DAMPING)) < _SOLVED)
        going, held = going[unsolved], held[unsolved]
        if not len(going):
            break
        now = best[going]
        step = np.clip(_step(now, held, damping[going]), -stride, stride)
        trial = np.clip(x[going] + step, low[going], high[going])
        step, tried = trial - x[going], moments(going, trial)
        promised = _promised(now, step)
        by_gradients = -((now[:, 0, 1:] + tried[:, 0, 1:]) * step).sum(axis=1)
        fall = np.where(np.abs(promised) < _ROUNDING, by_gradients, now[:, 0, 0] - tried[:, 0, 0])
        better = fall > 0
        x[going[better]], best[going[better]] = trial[better], tried[better]
        change = np.select([~better, fall < 0.25 * promised, fall > 0.75 * promised], [10, 3, 0.1], 1)
        damping[going] = np.clip(damping[going] * change, _LEAST_DAMPING, 1 / _LEAST_DAMPING)
    responds = best[:, [1, 2], [1, 2]] > 0
    at_limit = (((x <= low) | (x >= high)) & (responds | (x != start))).any(axis=1) | ~responds[:, 0]
    return Solution(x, best[:, 0, 0], ~np.isin(np.arange(len(x)), going), at_limit)


def _step(moments: Floats, held: NDArray[np.bool_], damping: Floats | float) -> Floats:
    """The damped Gauss-Newton step in the parameters that are free and matter."""
    scale = np.sqrt(moments[:, [1, 2], [1, 2]])
    inverse = np.divide(1, scale, out=np.zeros_like(scale), where=~held & (scale > 1e-100))
    gradient = moments[:, 0, 1:] * inverse
    cross = (moments[:, 1, 2] * inverse.prod(axis=1))[:, None]
    diagonal = np.reshape(1 + damping, (-1, 1))
    return (cross * gradient[:, ::-1] - diagonal * gradient) / (diagonal**2 - cross**2) * inverse


def _promised(moments: Floats, step: Floats) -> Floats:
    """The fall in the sum of squares if the residuals were linear."""
    curvature = (moments[:, 1:, 1:] * step[:, None]).sum(axis=2)
    return -((2 * moments[:, 0, 1:] + curvature) * step).sum(axis=1)
