"""Newton's method on many small problems at once, each stopping by itself.

Each iteration takes the gradient and Hessian by finite differences, steps along each of the Hessian's axes
by slope over the size of the curvature, and keeps the best of several lengths of that step. Points are by
problem and parameter.
"""

from collections.abc import Callable

import numpy as np

# Takes the problems' numbers and points shaped problems × trials × parameters; gives problems × trials.
Objective = Callable[[np.ndarray, np.ndarray], np.ndarray]

_DIFFERENCE = 1e-4
_STEP_LENGTHS = np.array([2.0, 1.0, 0.5, 0.15, 0.03, 0.003])
_LONGEST_STEP = 0.5
_FLATTEST = 1e-6
_TOLERANCE = 1e-9
_MOST_ITERATIONS = 60


def maximise(objective: Objective, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The local maximum reached from each row of ``start``, and its value."""
    points, values = start.copy(), np.empty(len(start))
    active = np.arange(len(start))
    for _ in range(_MOST_ITERATIONS):
        here, step = _ascent(objective, active, points[active])
        trials = points[active, None] + _STEP_LENGTHS[:, None] * step[:, None]
        heights = objective(active, trials)
        best, gain = heights.argmax(axis=1), heights.max(axis=1) - here
        points[active[gain > 0]] = trials[gain > 0, best[gain > 0]]
        values[active] = here + np.maximum(gain, 0)
        active = active[gain > _TOLERANCE]
        if not active.size:
            break
    return points, values


def _ascent(objective: Objective, problems: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The value, and a Newton step by finite differences that climbs even where the curvature is wrong."""
    size = points.shape[1]
    unit, (row, column) = np.eye(size), np.tril_indices(size, -1)
    stencil = np.vstack([np.zeros(size), unit, -unit, unit[row] + unit[column], -unit[row] - unit[column]])
    values = objective(problems, points[:, None] + _DIFFERENCE * stencil)
    rises = values[:, 1:] - values[:, :1]
    up, down, both_up, both_down = np.split(rises, np.cumsum([size, size, len(row)]), axis=1)
    bend = up + down
    hessian = bend[:, :, None] * unit
    hessian[:, row, column] = (both_up + both_down - bend[:, row] - bend[:, column]) / 2
    curvature, axes = np.linalg.eigh(hessian / _DIFFERENCE**2)
    slope = (axes * (up - down)[:, :, None]).sum(axis=1) / (2 * _DIFFERENCE)
    lengths = np.clip(slope / np.maximum(np.abs(curvature), _FLATTEST), -_LONGEST_STEP, _LONGEST_STEP)
    return values[:, 0], (axes * lengths[:, None, :]).sum(axis=2)
