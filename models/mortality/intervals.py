"""Intervals for mortality rates, when amounts are unequal and an issuer's bonds default together.

Each is the Clopper-Pearson interval at an effective number of issuers, as Korn and Graubard proposed for
weighted surveys. With one equal bond an issuer and no redemptions, it is the exact binomial interval.
An issuer's bonds are taken to default in the same year of life. That is the worst case: where they were sold
in different years, the intervals hold more often than they claim.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from models.fixed_income.arrays import Floats, Integers
from models.mortality.life_table import LifeTable, share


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
    lower = np.where(rate == 0, 0.0, scipy.special.betaincinv(died, lived + 1, tail))
    upper = np.where(rate == 1, 1.0, scipy.special.betaincinv(died + 1, lived, 1 - tail))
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
    return np.maximum(1 / np.fmax(greenwood, plain), 1)


def _issuers_exposed(table: LifeTable) -> tuple[Floats, Floats]:
    """How many issuers have exposure in each year, and the sum of the squares of their exposures.

    Going back from the last year, a life adds to its issuer's exposure where it ends, and takes that away
    before its first year. This needs one sort, and no table of issuers by years.
    """
    lives, grid = table.lives, table.grid
    issuer, cohort, year, change = lives.issuer, lives.cohort, lives.last_exposed_year, lives.amount
    late = np.flatnonzero(lives.first_year > 1)
    if late.size:
        year = np.where(year >= lives.first_year, year, 0)
        late = late[year[late] > 0]
        issuer, cohort = np.append(issuer, issuer[late]), np.append(cohort, cohort[late])
        year, change = np.append(year, lives.first_year[late] - 1), np.append(change, -change[late])

    year_bits, cohort_bits = grid.years.bit_length(), grid.cohorts.bit_length()
    key = issuer << cohort_bits
    key |= cohort
    key <<= year_bits
    key |= grid.years - year
    change = change[_sort(key)]
    cell = key & ((1 << (cohort_bits + year_bits)) - 1)
    key >>= year_bits
    starts = np.ones(len(key), bool)
    np.not_equal(key[1:], key[:-1], out=starts[1:])
    first = np.flatnonzero(starts)

    def back_from_last_year(cells: Integers, values: Floats | None) -> Floats:
        sums = np.bincount(cells, values, grid.cohorts << year_bits).reshape(-1, 1 << year_bits)
        return sums[:, : grid.years].cumsum(axis=1, dtype=np.float64)[:, ::-1]

    if late.size:
        opened = np.sign(change)
        open_lives = _running_sums(opened, first)
        issuers = back_from_last_year(cell, (open_lives > 0).astype(np.float64) - (open_lives > opened))
    else:
        issuers = back_from_last_year(cell[first], None)
    # A change c that takes an issuer's exposure to e adds c (2e - c) to its square.
    rise = _running_sums(change, first)
    rise *= 2
    rise -= change
    rise *= change
    return issuers, back_from_last_year(cell, rise)


def _sort(key: Integers) -> Integers:
    """Sorts the keys in place, and gives the stable order that it put them in."""
    bits = len(key).bit_length()
    if int(key.max(initial=0)).bit_length() + bits > 63:
        order = np.argsort(key, kind="stable")
        key[:] = key[order]
        return order
    # Sorting keys that carry their own positions is several times faster than a stable argsort.
    order = np.arange(len(key))
    key <<= bits
    key |= order
    key.sort()
    np.bitwise_and(key, (1 << bits) - 1, out=order)
    key >>= bits
    return order


def _running_sums(values: Floats, first: Integers) -> Floats:
    """Cumulative sums that begin again at each of the positions ``first``."""
    steps = values.copy()
    steps[first[1:]] -= np.add.reduceat(values, first)[:-1]
    return np.cumsum(steps, out=steps)
