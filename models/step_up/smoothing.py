"""Appendix C: a transition matrix whose entries fall away exponentially from the diagonal."""

import numpy as np
import scipy  # which imports optimize, a slow module, only when it is used

from models.fixed_income.arrays import Floats

# At the steepest, the next notch keeps a 22,000th of the last: no entry that has mass becomes zero.
_DECAYS = np.linspace(0, 10, 201)


def smooth_matrix(matrix: Floats) -> Floats:
    """Smooth the live rows of a matrix whose last column is default.

    The chances of no change, upgrade and downgrade are kept, and so is the sum of the default column. Only
    where a smoothed default probability exceeds all of a row's downgrades do the others give way to it.
    """
    live = len(matrix)
    smooth = matrix.copy()
    smooth[:-1, -1] = smooth_default_column(matrix[:, -1])[:-1]
    for row in range(live):
        better, worse = matrix[row, :row][::-1], matrix[row, row + 1 : live]
        smooth[row, :row] = _exponential(better, better.sum())[::-1]
        downgrades = matrix[row, row + 1 :].sum() - smooth[row, -1]
        smooth[row, row + 1 : live] = _exponential(worse, max(downgrades, 0.0))
        if downgrades < 0:
            smooth[row, : row + 1] *= (1 - smooth[row, -1]) / smooth[row, : row + 1].sum()
    return smooth


def smooth_default_column(defaults: Floats) -> Floats:
    """Table C1: the lowest rating's default probability is held, and the rest rise exponentially to it."""
    return np.append(_exponential(defaults[-2::-1], defaults[:-1].sum())[::-1], defaults[-1])


def _exponential(observed: Floats, total: float) -> Floats:
    """The falling exponential with this total that is nearest in least squares."""
    if len(observed) < 2 or total == 0:
        return np.full(len(observed), total)

    def curve(decay: Floats) -> Floats:
        shape = np.exp(-np.multiply.outer(decay, np.arange(len(observed))))
        return total * shape / shape.sum(axis=-1, keepdims=True)

    def error(decay: Floats) -> Floats:
        return np.square(curve(decay) - observed).sum(axis=-1)

    best = int(error(_DECAYS).argmin())  # the error can have several minima
    around = _DECAYS[max(best - 1, 0)], _DECAYS[min(best + 1, len(_DECAYS) - 1)]
    return curve(
        scipy.optimize.minimize_scalar(error, bounds=around, method="bounded", options={"xatol": 1e-10}).x
    )
