"""A book of names in groups, as the outcomes that each group can have."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from models.fixed_income.arrays import Floats, Integers
from models.one_factor import threshold_given


@dataclass(frozen=True, eq=False)
class Book:
    """By name: its one-year PD, its loss on default, and its group's number, from 0."""

    pd: Floats
    loss: Floats
    group: Integers

    def by_group(self, values: Floats) -> Floats:
        return np.bincount(self.group, values).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The names whose loss is uncertain, by group and then weakest first. Every array is by name.

    A group's members share a latent variable, so when a name defaults all before it in its group do too.
    The name stands for the outcome in which it is the last to default, and the group loses ``loss``.
    """

    group: Integers
    pd: Floats
    own_loss: Floats
    loss: Floats
    is_last: np.ndarray

    @classmethod
    def of(cls, book: Book) -> Self:
        names = np.flatnonzero((book.pd > 0) & (book.pd < 1) & (book.loss > 0))
        names = names[np.lexsort((book.loss[names], -book.pd[names], book.group[names]))]
        group, own = book.group[names], book.loss[names]
        loss, is_last = own.copy(), np.diff(group, append=-1) != 0
        for name in np.flatnonzero(~is_last):
            loss[name + 1] += loss[name]
        return cls(group, book.pd[names], own, loss, is_last)

    @property
    def groups(self) -> int:
        return int(self.is_last.sum())

    def chances(self, correlation: float, factors: Floats) -> Floats:
        """The chance of each outcome, by name and value of the factor."""
        thresholds, which = self._thresholds
        pds = scipy.special.ndtr(threshold_given(thresholds[:, None], correlation, factors))[which]
        followed = np.flatnonzero(~self.is_last)
        pds[followed] -= pds[followed + 1]
        return pds

    def moments(self, correlation: float, factors: Floats) -> tuple[Floats, Floats]:
        """By value of the factor: the mean loss, and the sum of the groups' mean squared losses."""
        thresholds, which = self._thresholds
        squares = self.loss**2 - (self.loss - self.own_loss) ** 2
        amounts = np.array([np.bincount(which, self.own_loss), np.bincount(which, squares)])
        means, seconds = np.transpose(
            [
                amounts @ scipy.special.ndtr(threshold_given(thresholds, correlation, factor))
                for factor in factors
            ]
        )
        return means, seconds

    @cached_property
    def _thresholds(self) -> tuple[Floats, Integers]:
        pds, which = np.unique(self.pd, return_inverse=True)
        return scipy.special.ndtri(pds), which
