"""The grid of losses: cells 0, 1, ... of one step each, as far as the quantile that is sought."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats
from models.portfolio.book import Outcomes

_FEWEST_CELLS, _MOST_CELLS = 2**10, 2**17
_CELLS_OF_ALL_GROUPS = 2**14  # the work grows with this, so a small book can have a finer grid
WHOLE = 1e-7  # a number of steps this near a whole number is one


@dataclass(frozen=True)
class Grid:
    """``cells`` is a power of two. The grid ``is_exact`` if every loss is a whole number of steps."""

    step: float
    cells: int
    is_exact: bool

    @classmethod
    def reaching(cls, top: float, outcomes: Outcomes) -> Self:
        """A step is at most half a typical loss, so that splitting losses between cells adds little noise."""
        within = np.minimum(outcomes.loss, top)
        expected = outcomes.pd * within
        typical = expected @ within / expected.sum()
        affordable = _CELLS_OF_ALL_GROUPS * top / max(within[outcomes.is_last].sum(), top)
        cells = _power_of_two(np.clip(max(affordable / 2, 2 * top / typical), _FEWEST_CELLS, _MOST_CELLS))
        if unit := _common_unit(outcomes.loss, top / cells):
            return cls(unit, _power_of_two(top / unit + 2), True)
        return cls(top / (cells - 2), cells, False)


def _power_of_two(least: float) -> int:
    return 1 << int(np.ceil(np.log2(least)))


def _common_unit(losses: Floats, least: float) -> float | None:
    """The greatest common divisor, by Euclid's method, if it is at least ``least``."""
    smallest = unit = losses.min()
    while unit >= least:
        unit = smallest / np.round(smallest / unit) if _divides(unit, smallest) else unit
        if (whole := _divides(unit, losses)).all():
            return float(unit)
        steps = losses[~whole] / unit
        unit *= np.abs(steps - np.round(steps)).min()
    return None


def _divides(unit: float, losses: Floats) -> np.ndarray:
    steps = losses / unit
    return (np.abs(steps - np.round(steps)) < WHOLE) & (steps > 0.5)
