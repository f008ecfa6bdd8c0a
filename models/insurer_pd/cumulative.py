"""The cumulative PD of every row of a panel, at one horizon after another.

It is ``term_structure.unfold`` for a million rows. As in the fit, exp(a·x) is a spell's factor times a
cell's, and each factor is computed once a horizon. Spells that cover the same cells make a tile: a table by
cell and spell, whose intensities are one outer product. A tile stays in the processor's cache.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.insurer_pd.panel import DT, Floats, Ints, Panel
from models.insurer_pd.term_structure import CERTAIN, Model

_TILE_ROWS = 2**15
_FEWEST_ROWS = 2**11  # fewer than this do not repay a tile of their own
_SAFE_EXPONENT = 300.0  # two factors within this neither overflow nor vanish


@dataclass(frozen=True)
class _Tile:
    """``spells`` and ``cells`` pick factors that broadcast to ``shape``. ``rows`` are its results'."""

    spells: slice | Ints
    cells: tuple[slice, None] | Ints
    shape: tuple[int, ...]
    rows: slice


class TiledRows:
    """A panel's rows from ``first_month`` on. ``rows`` lists them in the order of the results."""

    def __init__(self, panel: Panel, first_month: int = 0) -> None:
        wanted = np.flatnonzero(panel.month >= first_month)
        openings = np.flatnonzero(np.diff(panel.spell[wanted], prepend=-1))
        first, length = wanted[openings], np.diff(openings, append=len(wanted))
        kind = panel.cell[first] * (panel.months + 1) + length
        order = np.argsort(kind, kind="stable")
        first, length = first[order], length[order]
        self._own = np.ascontiguousarray(panel.own[panel.spell[first]].T)
        self._columns, self._common = panel.own_columns, panel.common
        self._tiles: list[_Tile] = []
        self._parts: list[Ints] = [np.zeros(0, np.int64)]
        _, starts, sizes = np.unique(kind[order], return_index=True, return_counts=True)
        is_common = sizes * length[starts] >= _FEWEST_ROWS
        for start, size in zip(starts[is_common], sizes[is_common], strict=True):
            months, cell = length[start], panel.cell[first[start]]
            width = max(_TILE_ROWS // months, 1)
            for n in range(start, start + size, width):
                spells = slice(n, min(n + width, start + size))
                self._add(
                    spells, np.s_[cell : cell + months, None], first[spells] + np.arange(months)[:, None]
                )
        rare = np.flatnonzero(np.repeat(~is_common, sizes))
        self._add_rare(panel, rare, first[rare], length[rare])
        self.rows = np.concatenate(self._parts)

    def cumulative_pds(self, model: Model) -> Iterator[Floats]:
        """It is the same array each time, which the next horizon overwrites."""
        alive, defaulted = np.ones(len(self.rows)), np.zeros(len(self.rows))
        scratch = np.empty((2, max(map(len, self._parts))))
        for coefficients in zip(model.default, model.other_exit, strict=True):
            default, other_exit = (
                _Intensity(each[self._columns] @ self._own, self._common @ each) for each in coefficients
            )
            for tile in self._tiles:
                living, gone = alive[tile.rows], defaulted[tile.rows]
                change, both = scratch[:, : len(living)]
                default.minus_mean(tile, change)
                other_exit.minus_mean(tile, both)
                both += change
                np.expm1(change, out=change)
                change *= living
                gone -= change
                np.minimum(gone, 1, out=gone)
                living *= np.exp(both, out=both)
            yield defaulted

    def _add_rare(self, panel: Panel, spells: Ints, first: Ints, length: Ints) -> None:
        """The other spells' rows in month order, each with its own spell and cell."""
        rows = np.arange(length.sum()) + np.repeat(first - (length.cumsum() - length), length)
        order = np.argsort(panel.month[rows], kind="stable")
        rows, spells = rows[order], np.repeat(spells, length)[order]
        for n in range(0, len(rows), _TILE_ROWS):
            some = slice(n, n + _TILE_ROWS)
            self._add(spells[some], panel.cell[rows[some]], rows[some])

    def _add(self, spells: slice | Ints, cells: tuple[slice, None] | Ints, rows: Ints) -> None:
        done = self._tiles[-1].rows.stop if self._tiles else 0
        self._tiles.append(_Tile(spells, cells, rows.shape, slice(done, done + rows.size)))
        self._parts.append(rows.ravel())


class _Intensity:
    """One risk at one horizon, from its log intensity's parts by spell and by cell."""

    def __init__(self, own: Floats, common: Floats) -> None:
        self._is_factored = np.abs(own).max(initial=0) < _SAFE_EXPONENT and common.max() < _SAFE_EXPONENT
        self._own: Floats = np.exp(own) if self._is_factored else own
        self._common: Floats = np.exp(common) * -DT if self._is_factored else common

    def minus_mean(self, tile: _Tile, out: Floats) -> None:
        """−intensity·dt for a tile's rows, in ``out``."""
        own, common, table = self._own[tile.spells], self._common[tile.cells], out.reshape(tile.shape)
        if self._is_factored:
            np.multiply(own, common, out=table)
        else:
            table[:] = np.exp(np.minimum(own + common, CERTAIN)) * -DT
