"""From quarterly sales and EBIT to expected earnings and the moments of profit."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy

from models.ruin.arma import weight_sum
from models.ruin.fixed_cost import FixedCost, fit_fixed_cost
from models.ruin.moments import Moments
from models.ruin.selection import ChosenArma, choose_arma
from models.ruin.trend import Trend, fit_trend


class Recipe(Protocol):
    """The constants of the fit."""

    @property
    def fixed_cost_run_quarters(self) -> int: ...
    @property
    def min_fixed_cost_windows(self) -> int: ...
    @property
    def significance(self) -> float: ...
    @property
    def max_arma_order(self) -> int: ...
    @property
    def q_test_lags(self) -> int: ...


@dataclass(frozen=True)
class SeriesFit:
    """A series' trend, the ARMA model of what is left, and the sums of that model's weights ψ."""

    trend: Trend
    arma: ChosenArma
    psi_sum: np.ndarray
    psi_squared_sum: np.ndarray
    psi_cubed_sum: np.ndarray

    @property
    def least_psi_sum(self) -> np.ndarray:
        """N quarters cannot tell a long-run variance from zero once it is under 1/N of a quarter's own."""
        return np.sqrt(self.psi_squared_sum / np.isfinite(self.trend.residuals).sum(axis=1))

    def has_outlier(self, deviations: float) -> np.ndarray:
        """Whether a quarter lies that many standard deviations out, as the median deviation gauges them."""
        residuals = self.trend.residuals
        distance = np.abs(residuals - np.nanmedian(residuals, axis=1, keepdims=True))
        return np.nanmax(distance, axis=1) > deviations * np.nanmedian(
            distance, axis=1
        ) / scipy.special.ndtri(0.75)


@dataclass(frozen=True)
class EarningsFit:
    fixed_cost: FixedCost
    variable_profit: SeriesFit
    ebit: SeriesFit

    @property
    def expected_earnings(self) -> np.ndarray:
        """E(X), a quarter."""
        return self.ebit.trend.next_year_mean

    def published_moments(self) -> Moments:
        """Variable profit about the origin, centred on today's level rather than on its history's mean."""
        fit = self.variable_profit
        return Moments.about_origin(
            self.expected_earnings + self.fixed_cost.path[:, -1],
            fit.arma.residual_variance * fit.psi_squared_sum,
            fit.arma.residual_third_moment * fit.psi_cubed_sum,
        )

    def long_run_moments(self) -> Moments:
        """The cumulants that a long sum of EBIT gains each quarter."""
        fit, mean = self.ebit, self.expected_earnings
        total = np.maximum(fit.psi_sum, fit.least_psi_sum)
        variance, third = fit.arma.residual_variance * total**2, fit.arma.residual_third_moment * total**3
        return Moments(np.ones_like(mean), mean, variance, third)


def fit_earnings(sales: np.ndarray, ebit: np.ndarray, recipe: Recipe) -> EarningsFit:
    """Both arrays are firms by quarters, ending at each firm's last report, with NaN where one is missing."""
    fixed_cost = fit_fixed_cost(sales, ebit, recipe.fixed_cost_run_quarters, recipe.min_fixed_cost_windows)
    return EarningsFit(fixed_cost, _fit_series(ebit + fixed_cost.path, recipe), _fit_series(ebit, recipe))


def _fit_series(series: np.ndarray, recipe: Recipe) -> SeriesFit:
    trend = fit_trend(series, recipe.significance)
    arma = choose_arma(trend.residuals, recipe.max_arma_order, recipe.q_test_lags, recipe.significance)
    return SeriesFit(trend, arma, *(weight_sum(arma.coefficients, power) for power in (1, 2, 3)))
