"""A linear trend and quarter effects, each taken out only where it is significant."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.ruin.process import QUARTERS_PER_YEAR

_ROUNDING = 1e-20  # a sum of squares below this share of the series' own is zero


@dataclass(frozen=True)
class Trend:
    """``level`` is at the last quarter; the quarter effects sum to zero. An exact fit leaves zeros."""

    level: np.ndarray
    slope: np.ndarray
    trend_p_value: np.ndarray
    has_quarter_effects: np.ndarray
    quarter_effects_p_value: np.ndarray
    residuals: np.ndarray

    @property
    def next_year_mean(self) -> np.ndarray:
        """The mean of level, trend and quarter effects over the next four quarters."""
        return self.level + self.slope * (QUARTERS_PER_YEAR + 1) / 2


def covers_every_season(series: np.ndarray) -> np.ndarray:
    """Whether each quarter of the year is reported at least once."""
    seasons = [series[:, season::QUARTERS_PER_YEAR] for season in range(QUARTERS_PER_YEAR)]
    return np.all([np.isfinite(season).any(axis=1) for season in seasons], axis=0)


def fit_trend(series: np.ndarray, significance: float) -> Trend:
    """Tests both terms by F in the regression that holds both, then refits with those kept.

    Each row must cover every season; NaN is a missing quarter.
    """
    quarter = np.arange(series.shape[1])
    season = quarter % QUARTERS_PER_YEAR
    effects = [1.0 * (season == n) - (season == 0) for n in range(1, QUARTERS_PER_YEAR)]
    design = np.column_stack([np.ones(len(quarter)), quarter - quarter[-1], *effects])
    noise = _ROUNDING * np.nansum(series**2, axis=1) + np.finfo(float).tiny
    freedom = np.isfinite(series).sum(axis=1) - design.shape[1]

    def regress(trend: np.ndarray | bool, seasonal: np.ndarray | bool) -> tuple[np.ndarray, ...]:
        kept = np.ones((len(series), design.shape[1]), bool)
        kept[:, 1], kept[:, 2:] = trend, np.reshape(seasonal, (-1, 1))
        coefficients, residuals = _least_squares(design, series, kept)
        return coefficients, residuals, np.maximum(np.nansum(residuals**2, axis=1), noise)

    full = regress(True, True)[2]

    def p_value(restricted: np.ndarray, terms: int) -> np.ndarray:
        return scipy.special.fdtrc(terms, freedom, np.maximum(restricted / full - 1, 0) * freedom / terms)

    trend_p, effects_p = p_value(regress(False, True)[2], 1), p_value(regress(True, False)[2], len(effects))
    seasonal = effects_p < significance
    coefficients, residuals, squares = regress(trend_p < significance, seasonal)
    residuals = residuals * (squares > noise)[:, None]
    return Trend(coefficients[:, 0], coefficients[:, 1], trend_p, seasonal, effects_p, residuals)


def _least_squares(design: np.ndarray, series: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row on its own quarters and columns; a column not kept gets a zero coefficient."""
    x = design * np.isfinite(series)[:, :, None] * kept[:, None, :]
    gram = x.mT @ x + np.eye(design.shape[1]) * ~kept[:, None, :]
    coefficients = np.linalg.solve(gram, x.mT @ np.nan_to_num(series)[:, :, None])
    return coefficients[:, :, 0], series - (x @ coefficients)[:, :, 0]
