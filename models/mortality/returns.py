"""Return spreads over governments (section 5.3). Yields are fractions, compounded semi-annually."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats
from models.mortality.life_table import share

_SEARCH = (-0.5, 10.0)  # the spreads between which a break-even is looked for
_HALVINGS = 52


@dataclass(frozen=True, eq=False)
class Experience:
    """By year of life: the shares of par that default and are redeemed, and the share of par recovered."""

    marginal_rate: Floats
    redemption_rate: Floats
    recovery: Floats


@dataclass(frozen=True, eq=False)
class YieldHistory:
    """Rows are issue years. Column 0 is the yield at issue, and column t the one prevailing t years later.

    ``weight`` is each issue year's part in the result of each year of life: 0 until it has lived that long.
    """

    government: Floats
    spread: Floats
    weight: Floats

    @classmethod
    def flat(cls, government: float, spread: float, years: int) -> Self:
        return cls(np.full((1, years + 1), government), np.full((1, years + 1), spread), np.ones((1, years)))

    @classmethod
    def of_calendar_years(cls, government: Floats, spread: Floats, issued: Floats, years: int) -> Self:
        """From the yields and the amount issued in each of a run of calendar years."""
        when = np.flatnonzero(issued)[:, None] + np.arange(years + 1)
        known = np.minimum(when, len(issued) - 1)
        return cls(government[known], spread[known], issued[when[:, :1]] * (when == known)[:, 1:])

    def average(self, by_year: Floats) -> Floats:
        """Over the issue years, for each year of life; NaN where none has lived that long."""
        return share((self.weight * by_year).sum(axis=-2), self.weight.sum(axis=-2))


def return_spreads(experience: Experience, history: YieldHistory) -> Floats:
    """What one unit in the rating has grown to by each year, less one unit in governments."""
    risky = _wealth(history.government + history.spread, experience)
    return history.average(risky - _riskless_wealth(history, experience))


def break_even_spreads(experience: Experience, history: YieldHistory) -> Floats:
    """For each year, the constant yield spread at which its return spread is zero; NaN if there is none."""
    riskless = _riskless_wealth(history, experience)

    def gain(spreads: Floats) -> Floats:
        risky = _wealth(history.government + spreads[:, None, None], experience)
        return history.average(np.diagonal(risky, axis1=0, axis2=2) - riskless)

    low, high = (np.full(len(experience.marginal_rate), end) for end in _SEARCH)
    bracketed = (gain(low) < 0) & (gain(high) > 0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = gain(middle) >= 0
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(bracketed, high, np.nan)


def _riskless_wealth(history: YieldHistory, experience: Experience) -> Floats:
    """Governments that are repaid in full whenever the cohort's par leaves it, for whatever cause.

    Both legs then reinvest at the same times, so that a move in rates is no gain or loss against them.
    """
    never, leaving = np.zeros(history.weight.shape[1]), experience.marginal_rate + experience.redemption_rate
    return _wealth(history.government, Experience(never, leaving, never))


def _wealth(yields: Floats, experience: Experience) -> Floats:
    """Buy at par and hold. All cash buys more of the rating at par, and shares the cohort's later fate.

    At a flat yield c, a year multiplies wealth by (1 + c/2)² - marginal rate * (1 - recovery + c/2).
    """
    par, income = np.ones(yields.shape[:-1]), yields[..., 0]
    wealth = np.empty((*par.shape, len(experience.marginal_rate)))
    shares = zip(experience.marginal_rate, experience.redemption_rate, experience.recovery, strict=True)
    for year, (defaulted, redeemed, recovery) in enumerate(shares):
        prevailing, coupon = yields[..., year + 1], income / 2
        cash = coupon * (2 + prevailing / 2 - defaulted) + par * (defaulted * recovery + redeemed)
        held = 1 - defaulted - redeemed
        par, income = par * held + cash, income * held + cash * prevailing
        wealth[..., year] = par
    return wealth
