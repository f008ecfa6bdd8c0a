"""The law of the sum of independent groups' losses on a grid, and each outcome's part in it.

A group's law is a vector over the cells, as long as the next power of two above its largest loss. The
shortest vectors are convolved in pairs by FFT, their results join the groups of twice that length, and so on
until one vector is left. Whatever falls beyond the grid is dropped, which leaves the cells on it exact.
Going back down the same tree gives, for every group at once, expectations over all the other groups.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from models.fixed_income.arrays import Floats
from models.portfolio.book import Outcomes
from models.portfolio.grid import WHOLE, Grid


@dataclass(frozen=True, eq=False)
class Level:
    """One round of pairing: ``carried`` vectors from the last round, then ``joined`` groups, all of one
    ``length``. ``spectra`` is by vector, frequency and node; an odd number is made even by a loss of 0."""

    carried: int
    joined: int
    length: int
    spectra: np.ndarray


class Convolution:
    """The groups' vectors lie end to end, shortest first, along an axis of ``size`` places."""

    def __init__(self, outcomes: Outcomes, grid: Grid) -> None:
        self._cells = grid.cells
        steps = np.minimum(outcomes.loss / grid.step, grid.cells)
        # A loss between two cells is split between them, in the shares that keep its mean.
        below = np.floor(steps + WHOLE).astype(np.int64)
        upper_share = np.where(steps - below > WHOLE, steps - below, 0)
        name, cell = np.tile(np.arange(len(steps)), 2), np.concatenate([below, below + 1])
        share = np.concatenate([1 - upper_share, upper_share])
        kept = (cell < grid.cells) & (share > 0)
        name, cell, share = name[kept], cell[kept], share[kept]

        group = np.cumsum(outcomes.is_last) - outcomes.is_last
        highest = np.ones(outcomes.groups, np.int64)
        np.maximum.at(highest, group[name], cell)
        lengths = 1 << np.ceil(np.log2(highest + 1)).astype(np.int64)
        order = np.argsort(lengths, kind="stable")
        self._starts = np.empty_like(lengths)
        self._starts[order] = np.cumsum(lengths[order]) - lengths[order]
        self._counts = dict(
            zip(*(each.tolist() for each in np.unique(lengths, return_counts=True)), strict=True)
        )
        self.size = int(lengths.sum())

        shape, names = (self.size, len(steps)), np.arange(len(steps))
        self._placed = scipy.sparse.csc_array((share, (self._starts[group[name]] + cell, name)), shape)
        self._moved = self._placed - scipy.sparse.csc_array(
            (np.ones(len(steps)), (self._starts[group], names)), shape
        )

    def law(self, chances: Floats) -> tuple[Floats, list[Level]]:
        """The total's chances by cell and node, from the outcomes' by name and node; and the tree."""
        places, nodes = self._moved @ chances, chances.shape[1]
        places[self._starts] += 1
        waiting, length = dict(self._counts), min(self._counts)
        vectors, levels = np.empty((0, length, nodes)), []
        while waiting or len(vectors) > 1 or length < self._cells:
            carried, joined = len(vectors), waiting.pop(length, 0)
            own, places = places[: joined * length], places[joined * length :]
            padded = np.zeros((carried + joined + (carried + joined) % 2, 2 * length, nodes))
            padded[:carried, :length] = vectors
            padded[carried : carried + joined, :length] = own.reshape(joined, length, nodes)
            padded[carried + joined :, 0] = 1
            spectra = scipy.fft.rfft(padded, axis=1)
            levels.append(Level(carried, joined, length, spectra))
            length = min(2 * length, self._cells)
            vectors = scipy.fft.irfft(spectra[::2] * spectra[1::2], axis=1)[:, :length]
        return vectors[0], levels

    def given_outcomes(self, levels: list[Level], payoff: Floats) -> Floats:
        """The mean of ``payoff``, a value for each cell of the total, given each outcome: by name and node.

        On the way down, ``means`` is by vector, cell and node: the mean payoff if that vector's loss is that
        cell. For one of a pair it is the parent's, correlated with the other's law.
        """
        means, of_groups = payoff[None, :, None], []
        for level in reversed(levels):
            pairs = level.spectra.reshape(-1, 2, *level.spectra.shape[1:])
            both = scipy.fft.rfft(means, 2 * level.length, axis=1)[:, None] * pairs[:, ::-1].conj()
            each = scipy.fft.irfft(both.reshape(level.spectra.shape), axis=1)[:, : level.length]
            means, own = each[: level.carried], each[level.carried : level.carried + level.joined]
            of_groups.append(own.reshape(-1, each.shape[2]))
        return self._placed.T @ np.concatenate(of_groups[::-1])
