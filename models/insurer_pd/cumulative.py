"""The cumulative PD of every row of a panel, at one horizon after another.

It is ``term_structure.unfold`` for a million rows, with the same arithmetic and so the same bits: rankings
depend on which PDs tie. As in the fit, a·x is a spell's part plus a cell's, and each part is computed once a
horizon. The rows go through in blocks that stay in the processor's cache.
"""

from collections.abc import Iterator

import numpy as np

from models.insurer_pd.panel import DT, Floats, Ints, Panel
from models.insurer_pd.term_structure import CERTAIN, Model

_BLOCK_ROWS = 2**15


def cumulative_pds(model: Model, panel: Panel) -> Iterator[Floats]:
    """By row. It is the same array each time, which the next horizon overwrites."""
    rows = len(panel.spell)
    alive, defaulted = np.ones(rows), np.zeros(rows)
    spells, places = _in_order_of_use(panel.spell)
    cells, scratch = panel.cell.astype(np.intp, copy=False), np.empty((2, min(rows, _BLOCK_ROWS)))
    for coefficients in zip(model.default, model.other_exit, strict=True):
        default, other_exit = (_Intensity(panel, spells, each) for each in coefficients)
        for first in range(0, rows, _BLOCK_ROWS):
            block = slice(first, first + _BLOCK_ROWS)
            spell, cell, living, gone = places[block], cells[block], alive[block], defaulted[block]
            change, spare = scratch[:, : len(spell)]
            default.minus_chance(spell, cell, change, spare)
            change *= living
            living += change
            gone -= change
            np.minimum(gone, 1, out=gone)
            other_exit.minus_chance(spell, cell, change, spare)
            change *= living
            living += change
        yield defaulted


def _in_order_of_use(spell: Ints) -> tuple[Ints, Ints]:
    """The spells that the rows have, and each row's place among them, so that rows read memory in order."""
    first_row = np.full(spell.max(initial=-1) + 1, len(spell))
    np.minimum.at(first_row, spell, np.arange(len(spell)))
    order = np.argsort(first_row)
    return order[: np.count_nonzero(first_row < len(spell))], np.argsort(order).take(spell)


class _Intensity:
    """One risk's log intensity at one horizon, in its parts by spell and by cell."""

    def __init__(self, panel: Panel, spells: Ints, coefficients: Floats) -> None:
        self._own = (panel.own @ coefficients[panel.own_columns]).take(spells)
        self._common = panel.common @ coefficients
        self._is_modest = self._own.max(initial=0) + self._common.max(initial=-np.inf) <= CERTAIN

    def minus_chance(self, spell: Ints, cell: Ints, out: Floats, spare: Floats) -> None:
        """exp(−intensity·dt) − 1 for some rows, in ``out``."""
        self._own.take(spell, out=out, mode="wrap")  # the default mode would copy
        out += self._common.take(cell, out=spare, mode="wrap")
        if not self._is_modest:
            np.minimum(out, CERTAIN, out=out)
        np.exp(out, out=out)
        out *= -DT
        np.expm1(out, out=out)
