"""A separate maximum-likelihood fit at each horizon, all advanced together by Newton steps."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from models.insurer_pd.likelihood import Expansion, Likelihood, identified, inverse
from models.insurer_pd.panel import Floats, Ints

_GAIN_TOLERANCE = 1e-12
_STEP_TOLERANCE = 1e-4
_ROUNDING = 1e-12  # of the objective's size: a smaller fall is not a worse point


@dataclass(frozen=True)
class HorizonFits:
    """By horizon. One that nothing informs is left at its start, and has not converged."""

    at: Expansion
    iterations: Ints
    remaining_gain: Floats
    converged: NDArray[np.bool_]


def fit_per_horizon(likelihood: Likelihood, max_iterations: int) -> HorizonFits:
    at = likelihood.expansion(likelihood.flat_start())
    length, iterations = np.ones(likelihood.horizons), np.zeros(likelihood.horizons, np.int64)
    while True:
        step = np.einsum("hjk,hk->hj", inverse(at.information), at.gradient)
        gain = np.einsum("hj,hj->h", step, at.gradient) / 2
        # On the way to a maximum at infinity the gain vanishes, but the step does not.
        settled = (gain < _GAIN_TOLERANCE) & (np.abs(step).max(axis=1) < _STEP_TOLERANCE)
        moving = ~settled & likelihood.informed
        if not moving.any() or iterations.max() >= max_iterations:
            break
        trial = likelihood.expansion(at.coefficients + (moving * length)[:, None] * step)
        better = trial.value >= at.value - _ROUNDING * np.abs(at.value)
        for part in fields(Expansion):
            getattr(at, part.name)[better] = getattr(trial, part.name)[better]
        length = np.where(better, np.minimum(1, 4 * length), length / 4)
        iterations += moving
    unique = np.array([identified(matrix) for matrix in at.information])
    return HorizonFits(at, iterations, gain, settled & unique & likelihood.informed)
