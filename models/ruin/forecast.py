"""A forecast of each firm's EBIT, whose level wanders and is not known exactly even today. It is ours.

EBIT in the k-th quarter after the last report is

    level + season[k] + scale · W · (doubt + wander[1] + ... + wander[k] + noise[k])

The terms in brackets are independent and normal, and give a year's total a variance of 1. W is drawn once for
the whole future, as the scale is itself a guess, and makes every total of quarters Student's t.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from models.ruin.process import QUARTERS_PER_YEAR

_SEASON_YEARS = 5
_ONE_OFF_CHANGES = 3  # a quarter may stand so many median yearly changes from its neighbours
# The variance of each term, from its share in that of a year's total. The four steps of the wander are in
# that total 4, 3, 2 and 1 times.
DOUBT_VARIANCE = 0.4 / 4**2
WANDER_VARIANCE = 0.4 / (4**2 + 3**2 + 2**2 + 1**2)
NOISE_VARIANCE = 0.2 / 4


class ForecastRecipe(Protocol):
    """The constants of the forecast."""

    @property
    def forecast_decay(self) -> float: ...
    @property
    def forecast_scale_factor(self) -> float: ...
    @property
    def forecast_least_scale(self) -> float: ...
    @property
    def forecast_degrees_of_freedom(self) -> float: ...


@dataclass(frozen=True)
class EarningsForecast:
    """``level`` is a quarter's EBIT and ``scale`` that of a year's total, a firm each.

    ``seasons`` is firms by the next four quarters, and each row sums to zero.
    """

    level: np.ndarray
    seasons: np.ndarray
    scale: np.ndarray
    degrees_of_freedom: float

    def centres(self, quarters: int) -> np.ndarray:
        """The median of EBIT's running total: firms by quarters."""
        season = np.arange(quarters) % QUARTERS_PER_YEAR
        return np.cumsum(self.level[:, None] + self.seasons[:, season], axis=1)

    def scales(self, quarters: int) -> np.ndarray:
        """The scale of that total: firms by quarters."""
        return self.scale[:, None] * np.sqrt(np.diag(total_covariance(quarters)))

    def quantile(self, probability: float, quarters: int) -> np.ndarray:
        """A quantile of that total: firms by quarters."""
        deviates = scipy.special.stdtrit(self.degrees_of_freedom, probability)
        return self.centres(quarters) + deviates * self.scales(quarters)


def total_covariance(quarters: int) -> np.ndarray:
    """The covariance of the running totals of the bracketed terms: quarters by quarters."""
    quarter = np.arange(1, quarters + 1)
    shared_steps = np.minimum.outer(quarter, quarter)
    each = DOUBT_VARIANCE + WANDER_VARIANCE * shared_steps + NOISE_VARIANCE * np.eye(quarters)
    return each.cumsum(axis=0).cumsum(axis=1)


def forecast_earnings(ebit: np.ndarray, recipe: ForecastRecipe) -> EarningsForecast:
    """``ebit`` is firms by quarters, ending at each firm's last report, with NaN where one is missing.

    A one-off gain is left out: it will not come again, and says nothing of the risk of a loss. The level is
    midway between the mean and the median of the last four reports, less their seasons, so half of a one-off
    loss is expected again. The scale is NaN if no two reports are a year apart.
    """
    season_of = np.arange(-ebit.shape[1], 0) % QUARTERS_PER_YEAR
    one_offs = _one_offs(ebit - _seasons(ebit)[:, season_of])
    seasons = _seasons(ebit - one_offs)
    adjusted = ebit - seasons[:, season_of]
    ordinary, adjusted = adjusted - one_offs, adjusted - one_offs.clip(min=0)
    missing_first = np.argsort(np.isfinite(ebit), axis=1, kind="stable")
    latest = np.take_along_axis(adjusted, missing_first[:, -QUARTERS_PER_YEAR:], axis=1)
    level = (latest.mean(axis=1) + np.median(latest, axis=1)) / 2
    unseen = recipe.forecast_least_scale * QUARTERS_PER_YEAR * level
    change = _typical_change(adjusted, ordinary, recipe.forecast_decay)
    scale = np.hypot(recipe.forecast_scale_factor * change, unseen)
    return EarningsForecast(level, seasons, scale, recipe.forecast_degrees_of_freedom)


def _seasons(ebit: np.ndarray) -> np.ndarray:
    """Each season's median distance, in recent years, from the mean of the year that is centred on it."""
    span = _SEASON_YEARS * QUARTERS_PER_YEAR
    padded = np.pad(ebit, ((0, 0), (span, 2)), constant_values=np.nan)
    around = sliding_window_view(padded, QUARTERS_PER_YEAR + 1, axis=1)[:, -span:]
    distance = around[:, :, 2] - around @ np.array([1, 2, 2, 2, 1]) / 8
    by_year = distance.reshape(len(ebit), _SEASON_YEARS, QUARTERS_PER_YEAR)
    seasons = _median(by_year.swapaxes(1, 2))
    return seasons - seasons.mean(axis=1, keepdims=True)


def _one_offs(ebit: np.ndarray) -> np.ndarray:
    """The part of each quarter's distance from the median of the five around it that is beyond the usual."""
    around = sliding_window_view(np.pad(ebit, ((0, 0), (2, 2)), constant_values=np.nan), 5, axis=1)
    distance = ebit - _median(around)
    changes = np.abs(ebit[:, QUARTERS_PER_YEAR:] - ebit[:, :-QUARTERS_PER_YEAR])
    usual = _ONE_OFF_CHANGES * _median(changes[:, -_SEASON_YEARS * QUARTERS_PER_YEAR :])[:, None]
    return np.nan_to_num(distance - distance.clip(-usual, usual))


def _median(values: np.ndarray) -> np.ndarray:
    """Along the last axis, of those that are not NaN; 0 if all are."""
    is_seen = np.isfinite(values).any(axis=-1, keepdims=True)
    return np.nanmedian(np.where(is_seen, values, 0), axis=-1)


def _typical_change(ebit: np.ndarray, ordinary: np.ndarray, decay: float) -> np.ndarray:
    """The weighted mean size of a quarter's change from the ``ordinary`` earnings of a year before.

    So a write-down counts when it comes, and not again when the next year lacks it. A root mean square would
    let an old one set the scale for years.
    """
    changes = np.abs(ebit[:, QUARTERS_PER_YEAR:] - ordinary[:, :-QUARTERS_PER_YEAR])
    weights = np.isfinite(changes) * decay ** np.arange(changes.shape[1])[::-1]
    total = weights.sum(axis=1)
    return np.nansum(weights * changes, axis=1) / np.where(total > 0, total, np.nan)
