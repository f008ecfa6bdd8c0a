"""The trend of fixed operating cost, by the method of Girod, Vinso and Root."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_ROUNDING = 1e-9  # relative to sales: less than this is zero in any currency unit


@dataclass(frozen=True)
class FixedCost:
    """``path`` is firms by quarters, and zero for a firm with too few ``windows``. Growth is a quarter."""

    path: np.ndarray
    growth: np.ndarray
    windows: np.ndarray
    is_capped: np.ndarray


def fit_fixed_cost(sales: np.ndarray, ebit: np.ndarray, run_quarters: int, min_windows: int) -> FixedCost:
    """A line through the log fixed costs of every run of quarters, each dated at the run's middle.

    A line through few windows can explode beyond them, so it is capped at the largest total cost reported.
    """
    costs = _window_costs(sales, ebit, run_quarters)
    windows = np.isfinite(costs).sum(axis=1)
    enough = windows >= min_windows
    quarter = np.arange(sales.shape[1])
    middle = np.where(np.isfinite(costs), quarter[: costs.shape[1]] + (run_quarters - 1) / 2, np.nan)
    intercept, growth = np.full((2, len(sales)), np.nan)
    intercept[enough], growth[enough] = _line(middle[enough], np.log(costs[enough]))
    with np.errstate(over="ignore"):
        path = np.where(enough[:, None], np.exp(intercept[:, None] + growth[:, None] * quarter), 0)
    cap = np.nanmax(sales - ebit, axis=1, initial=0, keepdims=True)
    return FixedCost(np.minimum(path, cap), growth, windows, (path > cap).any(axis=1))


def _window_costs(sales: np.ndarray, ebit: np.ndarray, run_quarters: int) -> np.ndarray:
    """Minus the intercept of EBIT on sales; NaN unless that is positive and sales are positive and vary."""
    x, y = (sliding_window_view(series, run_quarters, axis=1) for series in (sales, ebit))
    noise = _ROUNDING * x.max(axis=2)
    usable = (x.min(axis=2) > 0) & (np.ptp(x, axis=2) > noise)
    costs = np.full(usable.shape, np.nan)
    costs[usable] = -_line(x[usable], y[usable])[0]
    return np.where(costs > noise, costs, np.nan)


def _line(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least-squares intercept and slope of each row."""
    x_mean, y_mean = np.nanmean(x, axis=1), np.nanmean(y, axis=1)
    dx, dy = x - x_mean[:, None], y - y_mean[:, None]
    slope = np.nansum(dx * dy, axis=1) / np.nansum(dx * dx, axis=1)
    return y_mean - slope * x_mean, slope
