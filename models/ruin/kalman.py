"""The exact Gaussian likelihood of a zero-mean ARMA(2, 2), by a Kalman filter written out term by term.

The state is Harvey's, of three elements. The last row of its transition matrix is zero, so only two means
and three covariances change. Every operation is elementwise: no series can affect another.

The model is y(t) = φ1·y(t−1) + φ2·y(t−2) + e(t) + θ1·e(t−1) + θ2·e(t−2). The state's first element is y(t);
the others are what the past adds to y(t+1) and y(t+2). ``mean0`` and ``mean1`` predict the first two, and
``p00``, ``p01`` and ``p11`` are their covariances in units of σ², starting from the stationary ones.
Each quarter:

1. the error is the value less ``mean0``, and its variance is ``p00``;
2. the gains pass that error on to the other two elements;
3. the transition carries the means and covariances one quarter on. A missing quarter skips step 2.

Every array in the loop is by series and trial point, a trial point being one set of coefficients.
"""

from collections.abc import Iterator

import numpy as np


def innovations(series: np.ndarray, coefficients: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each quarter's prediction error and its variance in units of σ²; 0 and 1 where the quarter is missing.

    ``series`` is rows by quarters. ``coefficients`` is φ1, φ2, θ1, θ2, each rows by trial points.
    """
    ar1, ar2, ma1, ma2 = coefficients
    ar11, ar12, ar22, ma12, ma22 = ar1 * ar1, ar1 * ar2, ar2 * ar2, ma1 * ma2, ma2 * ma2
    # What the known covariances of the third element add to p01 and p11 when a quarter is missing.
    gap01, gap11 = ar1 * ma2, 2 * ar2 * ma2
    base01, base11 = ma12 + ma1, ma22 + ma1 * ma1
    p00 = ((1 + base11 + gap11) * (1 - ar2) + 2 * ar1 * (base01 + gap01)) / (
        (1 + ar2) * (1 - ar2 - ar1) * (1 - ar2 + ar1)
    )
    p01 = (ar12 * p00 + base01 + gap01) / (1 - ar2)
    p11 = ar22 * p00 + base11 + gap11
    mean0 = mean1 = np.zeros_like(ar1)
    for value in series.T[:, :, None]:
        missing = np.isnan(value)
        has_gaps = missing.any()
        error, variance, weight, state = value - mean0, p00, 1 / p00, value
        if has_gaps:
            error, weight = np.where(missing, 0, error), np.where(missing, 0, weight)
            variance, state = np.where(missing, 1, p00), np.where(missing, mean0, value)
        yield error, variance
        gain1, gain2 = p01 * weight, ma2 * weight
        mean0, mean1 = ar1 * state + mean1 + gain1 * error, ar2 * state + gain2 * error
        next00, next01, next11 = 1 + p11 - p01 * gain1, base01 - p01 * gain2, base11 - ma2 * gain2
        if has_gaps:
            next00 += missing * (ar11 * p00 + 2 * ar1 * p01)
            next01 += missing * (ar12 * p00 + ar2 * p01 + gap01)
            next11 += missing * (ar22 * p00 + gap11)
        p00, p01, p11 = np.maximum(next00, 1), next01, next11


def log_likelihood(series: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """The likelihood with σ² at its best value, rows by trial points."""
    squares, log_determinant = np.zeros((2, *coefficients.shape[1:]))
    for error, variance in innovations(series, coefficients):
        squares += error * error / variance
        log_determinant += np.log(variance)
    count = np.isfinite(series).sum(axis=1, keepdims=True)
    return -(count * (np.log(2 * np.pi * squares / count) + 1) + log_determinant) / 2
