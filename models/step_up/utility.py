"""Lando and Mortensen's utility-based risk adjustment (equations 9 and 10)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats, Integers

# Any theta gives probabilities. Beyond odds changed e^30-fold, though, prices no longer respond to it.
_MOST_LOG_ODDS = 30.0
_STRIDE_LOG_ODDS = 2.5
_USUAL_LOG_ODDS = 1.7  # markets price about five times the historical odds of default


@dataclass(frozen=True, eq=False)
class Utility:
    """``tilt[i, j]`` is the log of wealth if rating i stays, over wealth if it moves to j."""

    tilt: Floats

    @classmethod
    def of(cls, spreads: Floats, wealth_share: float, maturity_years: float) -> Self:
        """From each state's credit spread as a fraction, default last."""
        excess_return = np.expm1(spreads + (spreads[:-1, None] - spreads) * maturity_years)
        log_wealth = np.log1p(wealth_share * excess_return)
        return cls(log_wealth.diagonal()[:, None] - log_wealth)

    @property
    def start(self) -> float:
        return _USUAL_LOG_ODDS / np.abs(self.tilt).max()

    @property
    def stride(self) -> float:
        return _STRIDE_LOG_ODDS / np.abs(self.tilt).max()

    def adjust(self, rows: Floats, own: Integers, theta: Floats) -> tuple[Floats, Floats]:
        tilt = self.tilt[own]
        adjusted = theta[:, None, None] * tilt
        np.exp(adjusted, out=adjusted)
        adjusted *= rows
        adjusted *= 1 / np.einsum("nij->ni", adjusted)[..., None]
        slope = tilt - np.einsum("nij,nij->ni", adjusted, np.broadcast_to(tilt, rows.shape))[..., None]
        slope *= adjusted
        return adjusted, slope

    def limits(self, rows: Floats, own: Integers) -> tuple[Floats, Floats]:
        most = np.full(len(rows), _MOST_LOG_ODDS / np.abs(self.tilt).max())
        return -most, most
