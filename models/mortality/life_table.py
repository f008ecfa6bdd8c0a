"""Marginal and cumulative mortality (section 4). Arrays are by cohort, then by year of life from 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.mortality.lives import Fate, Lives


def cumulative_mortality(marginal: Floats) -> Floats:
    """CMR(T) = 1 - the product of (1 - MMR(t)), along the last axis. Unknown from the first unknown year."""
    return 1 - np.cumprod(1 - marginal, axis=-1)


def share(part: Floats, whole: Floats) -> Floats:
    """NaN, not zero, where there is no whole."""
    return np.divide(part, whole, out=np.full(np.shape(whole), np.nan), where=whole > 0)


@dataclass(frozen=True)
class Grid:
    """Sums by cohort and year."""

    cohorts: int
    years: int

    def at(self, cohort: Integers, year: Integers, values: Floats) -> Floats:
        """Each value counts in its own year; year 0 counts nowhere."""
        width = self.years + 1
        sums = np.bincount(cohort * width + year, values, self.cohorts * width)
        return sums.reshape(self.cohorts, width)[:, 1:].astype(np.float64)

    def through(self, cohort: Integers, year: Integers, values: Floats) -> Floats:
        """Each value counts in every year up to its own."""
        return self.at(cohort, year, values)[:, ::-1].cumsum(axis=1)[:, ::-1]

    def between(self, cohort: Integers, first: Integers, last: Integers, values: Floats) -> Floats:
        """Each value counts from its first year to its last. A year that none reaches is exactly zero."""
        sums = np.zeros((self.cohorts, self.years))
        for start in np.flatnonzero(np.bincount(first)):
            rows = slice(None) if (own := first == start).all() else np.flatnonzero(own)
            sums[:, start - 1 :] += self.through(cohort[rows], last[rows], values[rows])[:, start - 1 :]
        return sums


@dataclass(frozen=True, eq=False)
class LifeTable:
    """``exposure`` is alive at the start of the year. ``issued`` is all that is watched, alive or not."""

    lives: Lives
    grid: Grid
    exposure: Floats
    issued: Floats

    def of_defaults(self, per_unit: Floats | None = None) -> Floats:
        """The amount that defaults, or its sum times a figure given for each life."""
        return self._exits(Fate.DEFAULTED, per_unit)

    @cached_property
    def defaulted(self) -> Floats:
        return self.of_defaults()

    @cached_property
    def redeemed(self) -> Floats:
        return self._exits(Fate.REDEEMED, None)

    @cached_property
    def marginal_rate(self) -> Floats:
        """MMR(t): the value that defaults in year t over the population at its start."""
        return np.minimum(share(self.defaulted, self.exposure), 1)

    @cached_property
    def cumulative_rate(self) -> Floats:
        return cumulative_mortality(self.marginal_rate)

    @property
    def unadjusted_cumulative_rate(self) -> Floats:
        """Section 5.1: defaults over the amount first issued, added up over the years."""
        return share(self.defaulted, self.issued).cumsum(axis=1)

    def _exits(self, fate: Fate, per_unit: Floats | None) -> Floats:
        lives, rows = self.lives, self.lives.seen_to(fate)
        values = lives.amount[rows] if per_unit is None else lives.amount[rows] * per_unit[rows]
        return self.grid.at(lives.cohort[rows], lives.exit_year[rows], values)


def life_table(lives: Lives, least_years: int = 1) -> LifeTable:
    """Pools the lives of each cohort, over every year in which any is watched."""
    grid = Grid(int(lives.cohort.max(initial=-1)) + 1, int(lives.last_year.max(initial=least_years)))
    return LifeTable(
        lives,
        grid,
        exposure=grid.between(lives.cohort, lives.first_year, lives.last_exposed_year, lives.amount),
        issued=grid.between(lives.cohort, lives.first_year, lives.last_year, lives.amount),
    )
