"""Zero-mean ARMA models by exact maximum likelihood, for many short series at once."""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from models.ruin.kalman import innovations, log_likelihood
from models.ruin.newton import maximise

_HIGHEST_ORDER = 2
_EDGE = 0.9999  # the largest partial autocorrelation, which keeps a model stationary and invertible
_GRID = np.arcsin([-0.9, -0.35, 0.35, 0.9])


@dataclass(frozen=True)
class Arma:
    """Rows of φ1, φ2, θ1, θ2 (zero beyond the order), and residuals all scaled to the variance σ²."""

    coefficients: np.ndarray
    log_likelihood: np.ndarray
    residuals: np.ndarray


def fit_arma(series: np.ndarray, ar_order: np.ndarray | int, size: int) -> Arma:
    """Fits ARMA(p, size − p) to each row, with p given for all rows or for each. NaN is a missing quarter."""
    ar_order = np.broadcast_to(ar_order, len(series))
    scale = np.sqrt(np.nanmean(series**2, axis=1, keepdims=True))
    angles = _best_angles(series / scale, ar_order, size) if size else np.empty((len(series), 0))
    coefficients = _coefficients(angles[:, None], ar_order)
    residuals = np.hstack([error / np.sqrt(spread) for error, spread in innovations(series, coefficients)])
    return Arma(
        coefficients[:, :, 0].T,
        log_likelihood(series, coefficients)[:, 0],
        np.where(np.isnan(series), np.nan, residuals),
    )


def weight_sum(coefficients: np.ndarray, power: int) -> np.ndarray:
    """Σψ^power over all the moving-average weights, as a geometric series in the state's Kronecker power."""
    transition = np.tile(np.eye(_HIGHEST_ORDER + 1, k=1), (len(coefficients), 1, 1))
    transition[:, :_HIGHEST_ORDER, 0] = coefficients[:, :_HIGHEST_ORDER]
    shock = np.insert(coefficients[:, _HIGHEST_ORDER:], 0, 1, axis=1)[:, :, None]
    transition, shock = (reduce(_kronecker, [matrix] * power) for matrix in (transition, shock))
    return np.linalg.solve(np.eye(transition.shape[1]) - transition, shock)[:, 0, 0]


def _kronecker(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    blocks = left[:, :, None, :, None] * right[:, None, :, None, :]
    return blocks.reshape(len(left), left.shape[1] * right.shape[1], left.shape[2] * right.shape[2])


def _best_angles(series: np.ndarray, ar_order: np.ndarray, size: int) -> np.ndarray:
    """The likelihood has several peaks, so climb from white noise and from the best points of a grid."""

    def objective(rows: np.ndarray, angles: np.ndarray) -> np.ndarray:
        return log_likelihood(series[rows], _coefficients(angles, ar_order[rows]))

    rows = np.arange(len(series))
    grid = np.array(list(product(_GRID, repeat=size)))
    heights = objective(rows, np.broadcast_to(grid, (len(rows), *grid.shape)))
    best = grid[np.argsort(-heights, axis=1, kind="stable")[:, : 2 * size - 1]]
    starts = np.insert(best, 0, 0, axis=1)
    owner = np.repeat(rows, starts.shape[1])
    peaks, heights = maximise(lambda climbs, at: objective(owner[climbs], at), starts.reshape(-1, size))
    return peaks.reshape(starts.shape)[rows, heights.reshape(len(rows), -1).argmax(axis=1)]


def _coefficients(angles: np.ndarray, ar_order: np.ndarray) -> np.ndarray:
    """φ1, φ2, θ1, θ2 from the angles whose sines are the partial autocorrelations of the two polynomials."""
    rows, trials, size = angles.shape
    partials = np.zeros((2 * _HIGHEST_ORDER, rows, trials))
    for n in range(size):
        slot = np.where(n < ar_order, n, n - ar_order + _HIGHEST_ORDER)
        partials[slot, np.arange(rows)] = _EDGE * np.sin(angles[:, :, n])
    partials[0] *= 1 - partials[1]
    partials[2] *= 1 + partials[3]
    return partials
