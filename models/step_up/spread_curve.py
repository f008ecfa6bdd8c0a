"""Section 2.2: each issuer's piecewise-linear spread curve, which needs no model of ratings."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.fixed_income.curves import Knots
from models.step_up.bonds import Bonds
from models.step_up.ladder import YEAR_DAYS

_NEWTON_STEPS = 60
_LOG_PRICE_TOLERANCE = 1e-13


@dataclass(frozen=True, eq=False)
class SpreadCurves:
    """Continuous spreads by days from settlement. ``curve`` is each book's, or -1 where it has none."""

    knots: Knots
    curve: Integers

    def at(self, days: Integers, book: Integers) -> Floats:
        """NaN for a book with no reference bond, or with a price that no spread can match."""
        days, curve = np.broadcast_arrays(days, self.curve[book])
        spreads = np.full(days.shape, np.nan)
        spreads[curve >= 0] = self.knots.at(days[curve >= 0], curve[curve >= 0])
        return spreads


def bootstrap_spreads(references: Bonds, riskless: Floats, books: int) -> SpreadCurves:
    """Footnote 6: a node at each maturity matches that bond's price; the curve is flat beyond the ends.

    ``riskless`` is each payment's value on the government curve. Bonds that mature on one day share a node,
    which matches the sum of their prices.
    """
    nodes, node = np.unique(np.c_[references.book, references.maturity_days], axis=0, return_inverse=True)
    book, maturity = nodes.T
    prices = np.bincount(node, references.dirty_price, len(nodes)).astype(np.float64)
    with_curve, first, curve, counts = np.unique(
        book, return_index=True, return_inverse=True, return_counts=True
    )
    knots = Knots.of(maturity, np.zeros(len(nodes)), counts)
    rank, paid_node = np.arange(len(nodes)) - first[curve], node[references.owner]
    for place in range(counts.max(initial=0)):
        solving, paid = np.flatnonzero(rank == place), np.flatnonzero(rank[paid_node] == place)
        own, days = paid_node[paid], references.days[paid]
        share = np.ones(len(paid))
        if place:
            share = np.clip((days - maturity[own - 1]) / (maturity[own] - maturity[own - 1]), 0, 1)
        with np.errstate(all="ignore"):
            # The node being solved is still zero, so the curve gives the earlier nodes' part of each spread.
            values = riskless[paid] * np.exp(-knots.at(days, curve[own]) * days / YEAR_DAYS)
            knots.values[solving] = _solve(
                np.searchsorted(solving, own), values, share * days / YEAR_DAYS, prices[solving]
            )
    of_book = np.full(books, -1)
    solved = np.bincount(curve, np.isnan(knots.values), len(counts)) == 0
    of_book[with_curve[solved]] = np.flatnonzero(solved)
    return SpreadCurves(knots, of_book)


def _solve(owner: Integers, values: Floats, exposure: Floats, prices: Floats) -> Floats:
    """The x at which each sum of ``values * exp(-x * exposure)`` is its price, by Newton on the logarithm."""
    spread, going = np.zeros(len(prices)), np.ones(len(prices), bool)
    for _ in range(_NEWTON_STEPS):
        discounted = values * np.exp(-spread[owner] * exposure)
        total = np.bincount(owner, discounted, len(prices))
        error = np.log(total / prices)
        going &= ~(np.abs(error) < _LOG_PRICE_TOLERANCE)
        if not going.any():
            break
        spread[going] += (error * total / np.bincount(owner, discounted * exposure, len(prices)))[going]
    return np.where(going, np.nan, spread)
