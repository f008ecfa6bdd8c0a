"""Firm-months whose covariates split into a firm part and a country-month part."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

DT = 1 / 12


class Risk(IntEnum):
    """How a firm ends, coded as the paper's Y (paragraph 20); 0 is survival."""

    DEFAULT = 1
    OTHER_EXIT = 2


@dataclass(frozen=True)
class Panel:
    """Rows in firm and month order, with covariates x = own[spell] + common[cell].

    A spell is a run of one firm's months over which its own part stays the same; a cell is a country and
    month. ``own`` fills only ``own_columns`` of x. Column 0 of x is the intercept. Months count from 0, and
    the last is the as-of month. ``exit_month`` and ``outcome`` are by firm: ``months`` and 0 if alive.

    ``firm``, ``month``, ``spell`` and ``cell`` are by row. ``own`` is by spell and own column, and ``common``
    by cell and column of x.
    """

    firm: Ints
    month: Ints
    spell: Ints
    cell: Ints
    own: Floats
    own_columns: Ints
    common: Floats
    exit_month: Ints
    outcome: Ints
    months: int

    @classmethod
    def of(
        cls,
        *,
        firm: Ints,
        month: Ints,
        country: Ints,
        own: dict[int, Floats],
        common: Floats,
        exit_month: Ints,
        outcome: Ints,
        spell: Ints | None = None,
    ) -> Self:
        """From rows. ``own`` has each row's part by column of x; ``common`` is by country, month, column.

        Given each row's ``spell``, ``own`` has each spell's part instead.
        """
        _, months, width = common.shape
        if spell is None:
            opens = np.ones(len(firm), bool)
            opens[1:] = (firm[1:] != firm[:-1]) | (month[1:] != month[:-1] + 1)
            for values in own.values():
                opens[1:] |= values[1:] != values[:-1]
            spell, own = opens.cumsum() - 1, {column: values[opens] for column, values in own.items()}
        columns = np.array(list(own), np.int64)
        parts = np.array(list(own.values())).reshape(len(own), spell[-1] + 1).T
        # Moving the own parts' level to the common side leaves x alone, and keeps exp of each side in range.
        level = parts.mean(axis=0)
        shared = common.reshape(-1, width).copy()
        shared[:, columns] += level
        cell = country * months + month
        shared[np.bincount(cell, minlength=len(shared)) == 0, 1:] = shared[cell[0], 1:]
        own_parts = np.ascontiguousarray(parts - level)
        return cls(firm, month, spell, cell, own_parts, columns, shared, exit_month, outcome, months)

    @property
    def width(self) -> int:
        return self.common.shape[1]

    def covariates(self, rows: Ints | slice = slice(None)) -> Floats:
        """The dense x of some rows."""
        dense = self.common[self.cell[rows]]
        dense[:, self.own_columns] += self.own[self.spell[rows]]
        return dense

    def scales(self) -> Floats:
        """Each covariate's standard deviation over the rows, and 1 for the intercept."""
        by_cell, by_spell = np.bincount(self.cell, minlength=len(self.common)), np.bincount(self.spell)
        common = self.common - np.average(self.common, axis=0, weights=by_cell)
        own = self.own - by_spell @ self.own / len(self.spell)
        squares = by_cell @ common**2
        # A spell's cells are consecutive, so its sum of the common part is a difference of running totals.
        totals = np.vstack([np.zeros(own.shape[1]), common[:, self.own_columns].cumsum(axis=0)])
        first = self.cell[by_spell.cumsum() - by_spell]
        crossed = (own * (totals[first + by_spell] - totals[first])).sum(axis=0)
        squares[self.own_columns] += by_spell @ own**2 + 2 * crossed
        return np.append(1, np.sqrt(squares[1:] / len(self.spell)))

    def scaled(self, scales: Floats) -> Self:
        return replace(self, own=self.own / scales[self.own_columns], common=self.common / scales)

    def narrowed(self, columns: Ints) -> Self:
        """With only some columns of x, in rising order from the intercept."""
        kept = np.isin(self.own_columns, columns)
        return replace(
            self,
            own=np.ascontiguousarray(self.own[:, kept]),
            own_columns=np.searchsorted(columns, self.own_columns[kept]),
            common=self.common[:, columns],
        )

    def censored(self, months: int) -> Self:
        """As it was observed over its first ``months`` months."""
        if months >= self.months:
            return self
        rows = self.month < months
        spells, spell = np.unique(self.spell[rows], return_inverse=True)
        country, month = np.divmod(self.cell[rows], self.months)
        return replace(
            self,
            firm=self.firm[rows],
            month=month,
            spell=spell,
            cell=country * months + month,
            own=self.own[spells],
            common=self.common.reshape(-1, self.months, self.width)[:, :months].reshape(-1, self.width),
            exit_month=np.minimum(self.exit_month, months),
            outcome=np.where(self.exit_month < months, self.outcome, 0),
            months=months,
        )

    def linear(self, coefficients: Floats) -> Floats:
        """a·x for every row."""
        total = (self.own @ coefficients[self.own_columns]).take(self.spell)
        total += (self.common @ coefficients).take(self.cell)
        return total

    def last_survived(self, risk: Risk) -> Ints:
        """By firm, the last month in which it counts as a survivor of ``risk``.

        A month that ends in another exit is one without default. One that ends in default says nothing
        about other exits.
        """
        outlives = (self.outcome == Risk.OTHER_EXIT) & (risk == Risk.DEFAULT)
        return self.exit_month - 1 + outlives
