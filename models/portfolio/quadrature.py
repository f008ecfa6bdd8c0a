"""The values of the factor at which the loss is computed, and which of them can bear on a quantile."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats
from models.one_factor import normal_weights
from models.portfolio.book import Outcomes

_REACH = 8
_GRID_NOISE = 1.5  # the most by which splitting losses between cells raises their mean square


@dataclass(frozen=True, eq=False)
class Nodes:
    """By node: the factor, its weight, the mean loss given it, and a bound on that loss's variance."""

    factor: Floats
    weight: Floats
    mean: Floats
    variance: Floats
    largest_loss: float

    @classmethod
    def of(cls, outcomes: Outcomes, correlation: float) -> Self:
        """The more names, the more sharply the loss follows the factor, and the closer the nodes must be.

        ``width`` is the least standard error with which the names' defaults could reveal the factor.
        """
        width = (1 + 2 / np.pi * len(outcomes.pd) * correlation / (1 - correlation)) ** -0.5
        spacing = np.clip(0.05, 0.7 * width, 2 * width)
        each_side = int(_REACH / spacing) if correlation else 0
        factor = spacing * np.arange(-each_side, each_side + 1)
        mean, squares = outcomes.moments(correlation, factor)
        variance = np.maximum(_GRID_NOISE * squares, 1e-30 * outcomes.loss.max() ** 2)
        return cls(factor, normal_weights(factor), mean, variance, outcomes.loss.max())

    def bracket(self, confidence: float, total: float) -> tuple[float, float]:
        """Two losses between which the quantile lies, by bisection on each of the bounds below."""
        low, high = np.zeros(2), np.full(2, total)
        for _ in range(30):
            middle = (low + high) / 2
            surely_short = self.weight @ self.at_most(middle[0]) < confidence
            maybe_short = self.weight @ self.at_least(middle[1]) > 1 - confidence
            is_short = np.array([surely_short, maybe_short])
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return low[0], high[1]

    def at_least(self, loss: float) -> Floats:
        """Bennett's bound, by node, on the chance of losing this much or more."""
        excess = np.maximum(loss - self.mean, 0) * self.largest_loss / self.variance
        return np.exp(-self.variance / self.largest_loss**2 * ((1 + excess) * np.log1p(excess) - excess))

    def at_most(self, loss: float) -> Floats:
        """Maurer's bound for sums of positive terms, by node, on the chance of losing this much or less."""
        return np.exp(-(np.maximum(self.mean - loss, 0) ** 2) / (2 * self.variance))
