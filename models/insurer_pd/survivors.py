"""The survivors' expected events, Σ exp(a(h)·x)·dt, and its derivatives, summed over spells.

exp(a·x) is the product of a spell's factor and a cell's. At horizon h a spell counts for a window of its
months: all of them, or those at least h months before the firm's last. So the sum over rows is a sum over
spells of their factor times a window's sum of cell factors. Window sums are only ever added, never
differenced, so nothing cancels.

A spell is a run of one firm's months with the same statement, and a cell is a country and month (see
``Panel``). A window is a run of consecutive cells. One pass costs spells × horizons, not rows × horizons:

1. Compute each cell's factor exp(a(h)·common)·dt, by cell and horizon.
2. Add them up over each window, by window and horizon. A place in that table is a slot.
3. Multiply each spell's factor exp(a(h)·own) by the sum in its slot, and add over spells.

``coefficients`` are always by horizon and covariate.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from models.insurer_pd.panel import DT, Floats, Ints, Panel

_BLOCK_SPELLS = 256  # with 120 horizons, a block's factors stay in the processor's cache
_FEWEST_ALIKE = 24  # fewer spells than this do not repay a matrix product of their own
_HORIZONS_A_SIFTING = 12  # how often the spells that no longer count are dropped


@dataclass(frozen=True)
class _Block:
    """Spells that count at the same horizons.

    ``moments`` has a column for each: 1, its own parts, and their products in pairs. ``slots`` index a
    (window, horizon) table: one a horizon when the spells share their windows, else a row of them for each.
    """

    moments: Floats
    slots: Ints

    def factors(self, own_coefficients: Floats) -> Floats:
        """By spell and horizon, from coefficients by covariate and horizon."""
        own = self.moments[1 : 1 + len(own_coefficients)]
        exponents = own.T @ own_coefficients[:, : self.slots.shape[-1]]
        return np.exp(exponents, out=exponents)


class Survivors:
    """The firm-months that survive one risk, at each horizon. ``last`` is each firm's last such month."""

    def __init__(self, panel: Panel, last: Ints, horizons: int) -> None:
        self._common, self._columns, self._horizons = panel.common, panel.own_columns, horizons
        first_rows = np.flatnonzero(np.diff(panel.spell, prepend=-1))
        firm, start = panel.firm[first_rows], panel.cell[first_rows]
        self._own, self._firm, self._firms = panel.own, firm, len(last)
        self._length = np.diff(first_rows, append=len(panel.spell))
        self._reach = last[firm] - panel.month[first_rows]
        self._windows, first_window = _windows(start, self._length, len(panel.common))
        self._first_window = first_window[start]
        self._pairs = np.triu_indices(len(self._columns))
        self._alike, self._ragged = self._blocks()
        # The ragged spells, end to end, as the columns of one sparse (slot, spell) matrix.
        none, linear = np.zeros(0, np.int64), 1 + len(self._columns)
        self._ragged_slots = np.concatenate([none, *(block.slots.ravel() for block in self._ragged)])
        self._ragged_edges = np.concatenate([[0], *(np.full(*b.slots.shape) for b in self._ragged)]).cumsum()
        self._ragged_moments = np.vstack(
            [np.zeros((0, linear)), *(b.moments[:linear].T for b in self._ragged)]
        )
        followed = np.bincount((last[panel.firm] - panel.month).clip(0, horizons), minlength=horizons + 1)
        self.counts = followed[::-1].cumsum()[::-1][1:]

    def expected(self, coefficients: Floats) -> Floats:
        """The expected number of events among the survivors, by horizon."""
        sums = (self._windows @ self._cell_factors(coefficients)).ravel()
        own, total = coefficients.T[self._columns], np.zeros(self._horizons)
        for block in self._alike:
            total[: len(block.slots)] += (block.moments[0] @ block.factors(own)) * sums[block.slots]
        for block in self._ragged:
            total[: block.slots.shape[1]] += block.moments[0] @ (block.factors(own) * sums.take(block.slots))
        return total

    def moments(self, coefficients: Floats) -> Floats:
        """Σ exp(a·x)·dt·x·xᵀ, by horizon, covariate and covariate.

        As x₀ = 1, it holds the sum and its gradient too. With x = common + own, the product has four parts:
        common by common, the two crossed ones, and own by own.
        """
        cells, columns, common = self._cell_factors(coefficients), self._columns, self._common
        by_window, own_pairs = self._own_moments(coefficients.T[columns], (self._windows @ cells).ravel())
        by_cell = (self._windows.T @ by_window).reshape(*cells.shape, -1) * cells[:, :, None]
        total = (by_cell[:, :, 0].T[:, None, :] * common.T) @ common
        crossed = (by_cell.reshape(len(common), -1).T @ common).reshape(self._horizons, -1, common.shape[1])
        total[:, columns, :] += crossed[:, 1:]
        total[:, :, columns] += crossed[:, 1:].transpose(0, 2, 1)
        own = np.empty((self._horizons, len(columns), len(columns)))
        own[:, self._pairs[0], self._pairs[1]] = own[:, self._pairs[1], self._pairs[0]] = own_pairs
        total[:, columns[:, None], columns] += own
        return total

    def gradients_by_firm(self, coefficients: Floats) -> Iterator[Floats]:
        """Σ exp(a·x)·dt·x by firm and covariate, one horizon after another."""
        cells = self._cell_factors(coefficients)
        firms, windows = self._firms, self._windows.shape[0]
        for h, row in enumerate(coefficients):
            if h % _HORIZONS_A_SIFTING == 0:
                kept = np.flatnonzero(self._reach > h)
                own, reach, length = self._own[kept], self._reach[kept], self._length[kept]
                before = self._first_window[kept] - 1
                edges = np.searchsorted(self._firm[kept], np.arange(firms + 1))
                # Two matrices by firm, with an entry for each of its spells, filled anew at each horizon.
                by_window = scipy.sparse.csr_array((np.ones(len(kept)), before + 1, edges), (firms, windows))
                by_spell = scipy.sparse.csr_array(
                    (by_window.data, np.arange(len(kept)), edges), (firms, len(kept))
                )
            counts = reach > h
            by_window.indices[:] = window = before + (reach - h).clip(1, length)
            by_window.data = np.exp(own @ row[self._columns] * counts) * counts
            sums = self._windows @ (cells[:, h, None] * self._common)
            by_spell.data = by_window.data * sums[:, 0].take(window)
            total = by_window @ sums
            total[:, self._columns] += by_spell @ own
            yield total

    def _cell_factors(self, coefficients: Floats) -> Floats:
        """By cell and horizon. Kept finite, as a curve may run wild at horizons where no cell counts."""
        return np.exp(np.minimum(self._common @ coefficients.T, 600)) * DT

    def _own_moments(self, own: Floats, sums: Floats) -> tuple[Floats, Floats]:
        """Two sums over spells, from own coefficients by covariate and horizon, and ``sums`` by slot.

        The first is of the spells' factors times 1 and times each own part: by window, and then by horizon
        and part on one axis. The second is the finished own-by-own moments, by horizon and pair.
        """
        linear = 1 + len(self._columns)
        pairs = np.zeros((len(self._pairs[0]), self._horizons))
        factors, done = np.empty(len(self._ragged_slots)), 0
        for block in self._ragged:
            factor = block.factors(own)
            factors[done : done + factor.size], done = factor.ravel(), done + factor.size
            factor *= sums.take(block.slots)
            pairs[:, : factor.shape[1]] += block.moments[linear:] @ factor
        entries = (factors, self._ragged_slots, self._ragged_edges)
        by_slot = (
            scipy.sparse.csc_array(entries, (len(sums), len(self._ragged_moments))) @ self._ragged_moments
        )
        for block in self._alike:
            moments = block.moments @ block.factors(own)
            by_slot[block.slots] += moments[:linear].T
            pairs[:, : len(block.slots)] += moments[linear:] * sums[block.slots]
        return by_slot.reshape(self._windows.shape[0], -1), pairs.T

    def _blocks(self) -> tuple[list[_Block], list[_Block]]:
        """Blocks of spells with the same windows throughout, then blocks of the rest."""
        counted = np.flatnonzero(self._reach > 0)
        reach = np.minimum(self._reach, self._horizons + self._length - 1)[counted]
        pattern = (self._first_window + self._length - 1)[counted] * (reach.max(initial=0) + 1) + reach
        _, group, sizes = np.unique(pattern, return_inverse=True, return_counts=True)
        alike = sizes[group] >= _FEWEST_ALIKE
        shared = _split(counted[alike], group[alike])
        ragged = _split(counted[~alike], np.minimum(reach[~alike], self._horizons))
        return (
            [self._block(spells, self._slots(spells[:1])[0]) for spells in shared],
            [self._block(spells, self._slots(spells)) for spells in ragged],
        )

    def _slots(self, spells: Ints) -> Ints:
        """By spell and horizon, the slot of the window for which the spell then counts."""
        ahead = np.arange(min(self._reach[spells[0]], self._horizons))
        months = np.minimum(self._length[spells, None], self._reach[spells, None] - ahead)
        return (self._first_window[spells, None] + months - 1) * self._horizons + ahead

    def _block(self, spells: Ints, slots: Ints) -> _Block:
        own = self._own[spells].T
        moments = np.vstack([np.ones(len(spells)), own, own[self._pairs[0]] * own[self._pairs[1]]])
        return _Block(np.ascontiguousarray(moments), slots)


def _windows(start: Ints, length: Ints, cells: int) -> tuple["scipy.sparse.csr_array", Ints]:
    """Which cells each window holds, and the first of the windows (1, 2, ... months) opening at a cell."""
    longest = np.zeros(cells, np.int64)
    np.maximum.at(longest, start, length)
    first = longest.cumsum() - longest
    opening = np.repeat(np.arange(cells), longest)
    months = np.arange(len(opening)) - first[opening] + 1
    edges = np.append(0, months.cumsum())
    members = np.arange(edges[-1]) + np.repeat(opening - edges[:-1], months)
    return scipy.sparse.csr_array((np.ones(len(members)), members, edges), (len(opening), cells)), first


def _split(spells: Ints, key: Ints) -> Iterator[Ints]:
    """The spells of each key, a block at a time."""
    order = np.argsort(key, kind="stable")
    for same in np.split(spells[order], np.flatnonzero(np.diff(key[order])) + 1):
        yield from (same[n : n + _BLOCK_SPELLS] for n in range(0, len(same), _BLOCK_SPELLS))
