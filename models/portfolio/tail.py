"""Value at risk, expected shortfall and each group's contribution, under one Gaussian factor.

Given the factor the groups are independent, so the law of the loss is a convolution; the trapezoid rule then
averages over the factor. For each confidence:

1. Bounds on the quantile set the grid, and settle the nodes whose loss is surely below or above it.
2. The other nodes' laws give the cell of the quantile, and the share of that cell that lies in the tail.
3. A group's contribution is the mean of its own loss over the tail. The grid decides only which outcomes are
   in the tail, and the losses are the true ones. Expected shortfall is the sum of the contributions.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.portfolio.book import Book, Outcomes
from models.portfolio.convolution import Convolution
from models.portfolio.grid import Grid
from models.portfolio.quadrature import Nodes

_TIE = 1e-7  # a cumulative chance this near the confidence, as a share of the tail, has reached it
_PLACES_AT_ONCE = 2**17
_FEW_GROUPS = 100  # up to here a cell holds few totals, and the value at risk is their mean
# The share of the tail's chance that a node may misplace. With many groups the grid's own error is greater.
_NEGLIGIBLE, _NEGLIGIBLE_FOR_MANY = 1e-9, 1e-5


@dataclass(frozen=True, eq=False)
class Tail:
    """``contributions`` is by group, and adds up to ``expected_shortfall``."""

    value_at_risk: float
    expected_shortfall: float
    contributions: Floats
    grid_step: float


def loss_tail(book: Book, correlation: float, confidences: Sequence[float]) -> list[Tail]:
    """The tail at each confidence. The loss on a name with a PD of 1 is part of every outcome."""
    certain, outcomes = book.by_group(book.loss * (book.pd >= 1)), Outcomes.of(book)
    if not outcomes.groups:
        return [Tail(certain.sum(), certain.sum(), certain, 0.0) for _ in confidences]
    nodes, tails = Nodes.of(outcomes, correlation), []
    for confidence in confidences:
        quantile, by_outcome, step = _Search(outcomes, correlation, nodes, confidence).tail()
        contributions = certain + np.bincount(outcomes.group, by_outcome, len(certain))
        value_at_risk, shortfall = float(certain.sum() + quantile), float(contributions.sum())
        # Where the whole tail is one total, rounding must not put its mean below it.
        if value_at_risk > shortfall > 0:
            contributions, shortfall = contributions * (value_at_risk / shortfall), value_at_risk
        tails.append(Tail(value_at_risk, shortfall, contributions, step))
    return tails


class _Search:
    """One confidence. Each node is ``_open``, or surely ``_above`` the quantile, or else surely below it."""

    def __init__(self, outcomes: Outcomes, correlation: float, nodes: Nodes, confidence: float) -> None:
        self._outcomes, self._correlation, self._nodes = outcomes, correlation, nodes
        self._tail = 1 - confidence
        self._negligible = _NEGLIGIBLE if outcomes.groups <= _FEW_GROUPS else _NEGLIGIBLE_FOR_MANY
        low, self._high = nodes.bracket(confidence, outcomes.own_loss.sum())
        self._above = self._is_negligible(nodes.at_most(self._high))
        self._open = ~self._above & ~self._is_negligible(nodes.at_least(low))

    def tail(self) -> tuple[float, Floats, float]:
        """The quantile, each outcome's contribution to the shortfall, and the grid's step."""
        outcomes, weight = self._outcomes, self._nodes.weight
        grid, convolution, cumulative, cell = self._locate()
        up_to, short_of = cumulative[cell], cumulative[cell - 1] * (cell > 0)
        atom = weight @ (up_to - short_of)
        spared = (np.arange(grid.cells) < cell).astype(np.float64)
        spared[cell] = (1 - self._tail - weight @ short_of) / atom
        above = self._is_negligible(up_to)
        straddling = ~above & ~self._is_negligible(1 - short_of)
        is_lumpy = outcomes.groups <= _FEW_GROUPS and not grid.is_exact

        in_tail, in_cell = np.zeros((2, len(outcomes.loss)))
        for batch, chances in self._batches(above, len(outcomes.loss)):
            in_tail += chances @ weight[batch]
        for batch, chances in self._batches(straddling, convolution.size):
            _, levels = convolution.law(chances)
            in_tail += (chances * (1 - convolution.given_outcomes(levels, spared))) @ weight[batch]
            if is_lumpy:
                hit = convolution.given_outcomes(levels, np.eye(1, grid.cells, cell)[0])
                in_cell += (chances * hit) @ weight[batch]
        quantile = outcomes.loss @ in_cell / atom if is_lumpy and cell else cell * grid.step
        return quantile, outcomes.loss * in_tail.clip(min=0) / self._tail, grid.step

    def _locate(self) -> tuple[Grid, Convolution, Floats, int]:
        """A grid, the cumulative chances on it by cell and node, and the cell of the quantile.

        The bounds are loose for a lumpy book, so the grid is drawn in until the quantile is well up it.
        """
        top, may_shrink = self._high, True
        while True:
            grid = Grid.reaching(top, self._outcomes)
            convolution = Convolution(self._outcomes, grid)
            cumulative = np.tile(1.0 - self._above, (grid.cells, 1))
            for batch, chances in self._batches(self._open, convolution.size):
                cumulative[:, batch] = convolution.law(chances)[0].cumsum(axis=0)
            reached = 1 - cumulative @ self._nodes.weight <= self._tail * (1 + _TIE)
            cell = int(reached.argmax())
            is_sharp = grid.is_exact or (cell == 0 and grid.step <= self._outcomes.loss.min())
            if not reached.any():
                top, may_shrink = 2 * top, False
            elif may_shrink and not is_sharp and cell < grid.cells / 4:
                top = 1.25 * (cell + 8) * grid.step
            else:
                return grid, convolution, cumulative, cell

    def _is_negligible(self, chance: Floats) -> np.ndarray:
        return self._nodes.weight * chance < self._negligible * self._tail

    def _batches(self, chosen: np.ndarray, places: int) -> Iterator[tuple[Integers, Floats]]:
        """A few of the chosen nodes at a time, to bound the memory, with the outcomes' chances at them."""
        nodes, count = np.flatnonzero(chosen), max(_PLACES_AT_ONCE // places, 1)
        for start in range(0, len(nodes), count):
            batch = nodes[start : start + count]
            yield batch, self._outcomes.chances(self._correlation, self._nodes.factor[batch])
