"""Quarterly reports, market values and paths of reserves with known truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from models.ruin.forecast import DOUBT_VARIANCE, NOISE_VARIANCE, WANDER_VARIANCE, EarningsForecast
from models.ruin.process import QUARTERS_PER_YEAR

_BURN_IN = 100


@dataclass(frozen=True)
class Business:
    """EBIT is ``margin`` × sales less a growing fixed cost. Amounts are those of the last quarter.

    Sales are a line, a seasonal swing and ARMA noise; ``loss_sd`` is that of exponential losses besides.
    """

    sales: float = 100.0
    sales_trend: float = 0.0
    seasonal_swing: float = 0.0
    shock_sd: float = 8.0
    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    margin: float = 0.4
    fixed_cost: float = 30.0
    fixed_cost_growth: float = 0.0
    loss_sd: float = 0.0


def simulate_arma(
    rng: np.random.Generator, shape: tuple[int, int], ar: Sequence[float] = (), ma: Sequence[float] = ()
) -> np.ndarray:
    """Stationary rows with standard normal shocks."""
    shocks = rng.standard_normal((shape[0], shape[1] + _BURN_IN))
    return scipy.signal.lfilter([1, *ma], [1, *np.negative(ar)], shocks)[:, _BURN_IN:]


def simulate_reports(
    rng: np.random.Generator, business: Business, firms: int = 1, quarters: int = 40
) -> tuple[np.ndarray, np.ndarray]:
    """Sales and EBIT, firms by quarters."""
    quarter = np.arange(1 - quarters, 1)
    season = business.seasonal_swing * np.sin(2 * np.pi * (quarter + 0.5) / QUARTERS_PER_YEAR)
    noise = business.shock_sd * simulate_arma(rng, (firms, quarters), business.ar, business.ma)
    sales = business.sales + business.sales_trend * quarter + season + noise
    losses = business.loss_sd * (rng.standard_exponential(sales.shape) - 1)
    fixed_cost = business.fixed_cost * np.exp(business.fixed_cost_growth * quarter)
    return sales, business.margin * sales - fixed_cost - losses


def simulate_forecast(
    rng: np.random.Generator, forecast: EarningsForecast, paths: int, quarters: int
) -> np.ndarray:
    """Each quarter's EBIT as the forecast has it: paths by firms by quarters."""
    shape, freedom = (paths, len(forecast.level), quarters), forecast.degrees_of_freedom
    doubt = rng.normal(0, DOUBT_VARIANCE**0.5, (*shape[:2], 1))
    wander = rng.normal(0, WANDER_VARIANCE**0.5, shape).cumsum(axis=2)
    noise = rng.normal(0, NOISE_VARIANCE**0.5, shape)
    scale = forecast.scale[:, None] * np.sqrt(freedom / rng.chisquare(freedom, doubt.shape))
    seasons = forecast.seasons[:, np.arange(quarters) % QUARTERS_PER_YEAR]
    return forecast.level[:, None] + seasons + scale * (doubt + wander + noise)


def simulate_values(
    rng: np.random.Generator,
    earnings: np.ndarray,
    survival: np.ndarray,
    rate: np.ndarray | float,
    noise_sd: float,
    powers: tuple[float, float] = (1.0, 1.0),
) -> np.ndarray:
    """V − T·B by equation 13, whose a and b are ``powers``."""
    return earnings ** powers[0] * survival ** powers[1] / rate * rng.lognormal(0, noise_sd, len(earnings))


def simulate_ruin_times(
    rng: np.random.Generator,
    reserves: float,
    income: float,
    losses_per_quarter: float,
    draw_losses: Callable[[int], np.ndarray],
    paths: int,
    quarters: float,
) -> np.ndarray:
    """When steady income less compound Poisson losses first exhausts the reserves; infinite if too late."""
    ruined_at = np.full(paths, np.inf)
    path, time, lost = np.arange(paths), np.zeros(paths), np.zeros(paths)
    while path.size:
        time = time + rng.exponential(1 / losses_per_quarter, path.size)
        lost = lost + draw_losses(path.size)
        in_time, below = time <= quarters, reserves + income * time < lost
        ruined_at[path[in_time & below]] = time[in_time & below]
        path, time, lost = (values[in_time & ~below] for values in (path, time, lost))
    return ruined_at
