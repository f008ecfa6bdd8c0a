"""The moments of profit that enter the safety index, from a fitted series or from customers' bills."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Moments:
    """Each firm's arrivals a quarter, n, and the moments α1 to α3 of an arrival's profit."""

    arrivals_per_quarter: np.ndarray
    alpha_1: np.ndarray
    alpha_2: np.ndarray
    alpha_3: np.ndarray

    @classmethod
    def about_origin(cls, mean: np.ndarray, variance: np.ndarray, third_moment: np.ndarray) -> Self:
        """One arrival a quarter, with the given central moments."""
        alpha_3 = third_moment + 3 * mean * variance + mean**3
        return cls(np.ones_like(mean), mean, variance + mean**2, alpha_3)

    @classmethod
    def of_bills(cls, firm: np.ndarray, bills: np.ndarray, profit: np.ndarray) -> Self:
        """Pools bands of bills, of any class, by their numbers. ``firm`` numbers the bands' firms from 0."""
        count, first, second, third = (np.bincount(firm, bills * profit**power) for power in range(4))
        return cls(count, first / count, second / count, third / count)

    def for_lower_tail(self) -> Self:
        """The normal power expansion is for an upper tail, so for ruin it needs the skew of losses."""
        return replace(self, alpha_3=-self.alpha_3)
