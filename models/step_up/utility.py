"""Lando and Mortensen's utility-based risk adjustment (equations 9 and 10)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats, Integers

# Any theta gives probabilities. Beyond odds changed e^30-fold, though, prices no longer respond to it.
_MOST_LOG_ODDS = 30.0
_STRIDE_LOG_ODDS = 2.5


@dataclass(frozen=True, eq=False)
class Utility:
    """``tilt[i, j]`` is the log of wealth if rating i stays, over wealth if it moves to j."""

    tilt: Floats
    neutral: float = 0.0

    @classmethod
    def of(cls, spreads: Floats, wealth_share: float, maturity_years: float) -> Self:
        """From each state's credit spread as a fraction, default last."""
        excess_return = np.expm1(spreads + (spreads[:-1, None] - spreads) * maturity_years)
        log_wealth = np.log1p(wealth_share * excess_return)
        return cls(log_wealth.diagonal()[:, None] - log_wealth)

    @property
    def stride(self) -> float:
        return _STRIDE_LOG_ODDS / np.abs(self.tilt).max()

    def adjust(self, rows: Floats, own: Integers, theta: Floats) -> tuple[Floats, Floats]:
        tilt = self.tilt[own]
        adjusted = np.exp(theta[:, None, None] * tilt)
        adjusted *= rows
        adjusted /= np.einsum("nij->ni", adjusted)[..., None]
        slope = adjusted * tilt
        slope -= adjusted * np.einsum("nij->ni", slope)[..., None]
        return adjusted, slope

    def limits(self, rows: Floats, own: Integers) -> tuple[Floats, Floats]:
        most = np.full(len(rows), _MOST_LOG_ODDS / np.abs(self.tilt).max())
        return -most, most
