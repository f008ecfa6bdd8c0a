"""Intervals for mortality rates, when amounts are unequal and an issuer's bonds default together.

Each is the Clopper-Pearson interval at an effective number of issuers, as Korn and Graubard proposed for
weighted surveys. With one equal bond an issuer and no redemptions, it is the exact binomial interval.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from models.fixed_income.arrays import Floats, Integers
from models.mortality.life_table import LifeTable, share
from models.mortality.lives import Fate


@dataclass(frozen=True, eq=False)
class Intervals:
    """By cohort and year. The bounds are NaN where the rate is."""

    issuers: Floats
    effective_issuers: Floats
    marginal_lower: Floats
    marginal_upper: Floats
    cumulative_lower: Floats
    cumulative_upper: Floats


def mortality_intervals(table: LifeTable, confidence: float) -> Intervals:
    issuers, squares = _issuers_exposed(table)
    # Kish's effective size, with all of an issuer's par in the year as one weight.
    effective = np.where(
        issuers > 0, np.clip(np.nan_to_num(share(table.exposure**2, squares)), 1, issuers), np.nan
    )
    return Intervals(
        issuers,
        effective,
        *_clopper_pearson(table.marginal_rate, effective, confidence),
        *_clopper_pearson(table.cumulative_rate, _cumulative_size(table, effective), confidence),
    )


def _clopper_pearson(rate: Floats, size: Floats, confidence: float) -> tuple[Floats, Floats]:
    tail, died, lived = (1 - confidence) / 2, rate * size, (1 - rate) * size
    lower = np.where(rate == 0, 0.0, betaincinv(died, lived + 1, tail))
    upper = np.where(rate == 1, 1.0, betaincinv(died + 1, lived, 1 - tail))
    return lower, upper


def _cumulative_size(table: LifeTable, effective: Floats) -> Floats:
    """The size of a closed cohort of equal issuers whose cumulative rate would be as uncertain.

    Greenwood's formula makes it a harmonic mean of each year's effective issuers over survival so far,
    weighted by the rise in the odds of default. That ignores thin years without a default, so the unweighted
    mean is taken where it is smaller.
    """
    survival = 1 - table.cumulative_rate
    before = np.concatenate([np.ones((len(survival), 1)), survival[:, :-1]], axis=1)
    inverse = before / effective
    rise = share(table.marginal_rate, survival)
    greenwood = share((rise * inverse).cumsum(axis=1), rise.cumsum(axis=1))
    plain = inverse.cumsum(axis=1) / np.arange(1, table.grid.years + 1)
    return np.maximum(1 / (np.fmax(greenwood, plain) * _design_effect(table)), 1)


def _issuers_exposed(table: LifeTable) -> tuple[Floats, Floats]:
    """How many issuers have exposure in each year, and the sum of the squares of their exposures.

    Going back from the last year, a life adds to its issuer's exposure where it ends, and takes that away
    before its first year. This needs one sort, and no table of issuers by years.
    """
    lives, grid, last = table.lives, table.grid, table.lives.last_exposed_year
    exposed = np.flatnonzero(last >= lives.first_year)
    late = exposed[lives.first_year[exposed] > 1]
    rows = np.concatenate([exposed, late])
    year = np.concatenate([last[exposed], lives.first_year[late] - 1])
    change = np.concatenate([lives.amount[exposed], -lives.amount[late]])
    cohort = lives.cohort[rows]
    order, starts = _by_issuer(cohort, lives.issuer[rows], grid.years - year)
    cohort, year, change = cohort[order], year[order], change[order]
    opened = np.sign(change)
    open_lives = _running_sums(opened, starts)
    arrivals = (open_lives > 0).astype(np.float64) - (open_lives > opened)
    return grid.through(cohort, year, arrivals), grid.through(cohort, year, _rise_in_squares(change, starts))


def _design_effect(table: LifeTable) -> Floats:
    """How much variance is added because one issuer's default strikes bonds in different years of life."""
    lives, grid = table.lives.take(table.lives.seen_to(Fate.DEFAULTED)), table.grid
    order, starts = _by_issuer(lives.cohort, lives.issuer, lives.exit_year)
    cohort, year = lives.cohort[order], lives.exit_year[order]
    rates = lives.amount[order] / table.exposure[cohort, year - 1]
    together, apart = (
        grid.at(cohort, year, _rise_in_squares(rates, groups)).cumsum(axis=1)
        for groups in (starts, starts | (np.diff(year, prepend=0) != 0))
    )
    return np.fmax(share(together, apart), 1)


def _by_issuer(cohort: Integers, issuer: Integers, then: Integers) -> tuple[Integers, NDArray[np.bool_]]:
    """The stable order by issuer, cohort and ``then``, and where each issuer's part of a cohort starts."""
    cluster = issuer * (cohort.max(initial=0) + 1) + cohort
    key = cluster * (then.max(initial=0) + 1) + then
    bits = len(key).bit_length()
    if int(key.max(initial=0)).bit_length() + bits < 64:
        # Sorting keys that carry their own positions is several times faster than a stable argsort.
        order = np.sort((key << bits) | np.arange(len(key))) & ((1 << bits) - 1)
    else:
        order = np.argsort(key, kind="stable")
    return order, np.diff(cluster[order], prepend=-1) != 0


def _running_sums(values: Floats, starts: NDArray[np.bool_]) -> Floats:
    """Cumulative sums that begin again at each start."""
    first, steps = np.flatnonzero(starts), values.copy()
    steps[first[1:]] -= np.add.reduceat(values, first)[:-1]
    return steps.cumsum()


def _rise_in_squares(values: Floats, starts: NDArray[np.bool_]) -> Floats:
    """What each value adds to the square of its group's running sum."""
    return values * (2 * _running_sums(values, starts) - values)
