"""Many single-agency rating chains, each year's matrix adjusted by that year's theta (section 4.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.step_up.adjustment import Adjustment
from models.step_up.ladder import LIVE

_EVERY_ROW = np.arange(LIVE)[None]


@dataclass(frozen=True, eq=False)
class Migration:
    """One element a chain. ``first_row`` is its real-world first year from ``notch``, outlook included.

    Theta is the first of two alphas up to ``short_years``, the second from ``long_years``, and linear
    between (equation 11). Where the two are equal it is the first throughout.
    """

    adjustment: Adjustment
    matrix: Floats
    notch: Integers
    first_row: Floats
    short_years: Integers
    long_years: Integers

    def take(self, chains: Integers) -> Self:
        start = self.matrix[chains], self.notch[chains], self.first_row[chains]
        return type(self)(self.adjustment, *start, self.short_years[chains], self.long_years[chains])

    def limits(self) -> tuple[Floats, Floats]:
        """The least and the greatest feasible value of each chain's two alphas."""
        low, high = self.adjustment.limits(self.matrix, _EVERY_ROW)
        first_low, first_high = self.adjustment.limits(self.first_row[:, None], self.notch[:, None] - 1)
        return np.c_[np.maximum(low, first_low), low], np.c_[np.minimum(high, first_high), high]

    def matrices(self, alpha: Floats, years: int) -> Floats:
        """Risk-neutral moves between live ratings, by chain and year. Every row of year 0 is the first."""
        moves = np.empty((len(alpha), years, LIVE, LIVE))
        for year, (adjusted, _, _) in enumerate(self._years(alpha, years)):
            moves[:, year] = adjusted[..., :LIVE]
        return moves

    def survival(self, alpha: Floats, years: int) -> Floats:
        """By chain: survival to each year from 0, then its derivatives in the two alphas."""
        totals = np.zeros((len(alpha), 3, years + 1))
        totals[:, 0, 0] = 1
        state = totals[:, :, :1]
        for year, (adjusted, slope, blend) in enumerate(self._years(alpha, years), 1):
            change = state[:, :1] @ slope[..., :LIVE]
            state = state @ adjusted[..., :LIVE]
            state[:, 1:2] += (1 - blend)[:, None, None] * change
            state[:, 2:] += blend[:, None, None] * change
            totals[..., year] = np.einsum("nij->ni", state)
        return totals

    def _years(self, alpha: Floats, years: int) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Each year's adjusted rows, their slope in theta, and the second alpha's part in theta."""
        span = self.long_years - self.short_years
        first = self.adjustment.adjust(self.first_row[:, None], self.notch[:, None] - 1, alpha[:, 0])
        yield *first, np.zeros(len(alpha))
        before = np.full(len(alpha), np.nan)
        for year in range(2, years + 1):
            blend = np.clip(year - self.short_years, 0, span) / np.maximum(span, 1)
            new = np.flatnonzero(blend != before)
            theta = (1 - blend) * alpha[:, 0] + blend * alpha[:, 1]
            if len(new) == len(alpha):
                adjusted, slope = self.adjustment.adjust(self.matrix, _EVERY_ROW, theta)
            elif len(new):
                adjusted[new], slope[new] = self.adjustment.adjust(self.matrix[new], _EVERY_ROW, theta[new])
            yield adjusted, slope, blend
            before = blend
