"""The smallest ARMA model that leaves white residuals, by Ljung and Box's Q test."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.ruin.arma import fit_arma


@dataclass(frozen=True)
class ChosenArma:
    """One model a series. A series of zeros needs none: its orders and moments are 0, its test NaN."""

    ar_order: np.ndarray
    ma_order: np.ndarray
    coefficients: np.ndarray
    log_likelihood: np.ndarray
    residual_variance: np.ndarray
    residual_third_moment: np.ndarray
    q_statistic: np.ndarray
    q_p_value: np.ndarray
    normality_p_value: np.ndarray


def ljung_box(residuals: np.ndarray, lags: int) -> np.ndarray:
    """Q of each row. With missing quarters, each lag is weighed by the number of pairs that it has."""
    seen = np.isfinite(residuals)
    centred = np.nan_to_num(residuals - np.nanmean(residuals, axis=1, keepdims=True))
    count, total = seen.sum(axis=1), np.zeros(len(residuals))
    for lag in range(1, lags + 1):
        pairs = (seen[:, lag:] & seen[:, :-lag]).sum(axis=1)
        total += (centred[:, lag:] * centred[:, :-lag]).sum(axis=1) ** 2 / np.maximum(pairs, 1)
    return count * (count + 2) * total / (centred**2).sum(axis=1) ** 2


def jarque_bera(residuals: np.ndarray) -> np.ndarray:
    """How far each row's skewness and kurtosis are from a normal law's; χ² with 2 degrees of freedom."""
    centred = residuals - np.nanmean(residuals, axis=1, keepdims=True)
    standard = centred / np.nanstd(centred, axis=1, keepdims=True)
    skewness, kurtosis = (np.nanmean(standard**power, axis=1) for power in (3, 4))
    return np.isfinite(residuals).sum(axis=1) * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)


def choose_arma(series: np.ndarray, max_order: int, lags: int, significance: float) -> ChosenArma:
    """Tries p + q = 0, 1, ... until a model passes; the likeliest wins among those of one size that do.

    A series that none whitens keeps the model with the highest p-value.
    """
    count = len(series)
    chosen = ChosenArma(
        ar_order=np.zeros(count, int),
        ma_order=np.zeros(count, int),
        coefficients=np.zeros((count, 4)),
        log_likelihood=np.full(count, np.nan),
        residual_variance=np.zeros(count),
        residual_third_moment=np.zeros(count),
        q_statistic=np.full(count, np.nan),
        q_p_value=np.full(count, np.nan),
        normality_p_value=np.full(count, np.nan),
    )
    waiting = np.flatnonzero(np.nan_to_num(series).any(axis=1))
    for size in range(2 * max_order + 1):
        if not waiting.size:
            break
        orders = np.arange(min(size, max_order), max(size - max_order, 0) - 1, -1)
        tried = _candidates(
            series[waiting].repeat(len(orders), axis=0), np.tile(orders, len(waiting)), size, lags
        )
        p_values, likelihoods = (x.reshape(len(waiting), -1) for x in (tried.q_p_value, tried.log_likelihood))
        passes = p_values >= significance
        white = p_values.max(axis=1) >= significance
        merit = np.where(white[:, None], np.where(passes, likelihoods, -np.inf), p_values)
        best = np.arange(len(waiting)) * len(orders) + merit.argmax(axis=1)
        better = ~(tried.q_p_value[best] <= chosen.q_p_value[waiting])
        for name, values in vars(tried).items():
            getattr(chosen, name)[waiting[better]] = values[best[better]]
        waiting = waiting[~white]
    return chosen


def _candidates(series: np.ndarray, ar_order: np.ndarray, size: int, lags: int) -> ChosenArma:
    fit = fit_arma(series, ar_order, size)
    centred = fit.residuals - np.nanmean(fit.residuals, axis=1, keepdims=True)
    q_statistic = ljung_box(fit.residuals, lags)
    return ChosenArma(
        ar_order,
        size - ar_order,
        fit.coefficients,
        fit.log_likelihood,
        np.nanmean(fit.residuals**2, axis=1),
        np.nanmean(centred**3, axis=1),
        q_statistic,
        scipy.special.chdtrc(lags - size, q_statistic),
        scipy.special.chdtrc(2, jarque_bera(fit.residuals)),
    )
