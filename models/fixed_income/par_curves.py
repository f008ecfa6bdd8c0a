"""Curves quoted as par yields, and the zero rates bootstrapped from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Floats, Integers, ragged
from models.fixed_income.compounding import convert_rate, to_continuous
from models.fixed_income.curves import Curves, Knots, par_periods

_MOST_STEPS = 50


@dataclass(frozen=True, eq=False)
class ParCurves(Curves):
    """Par bonds pay as often as their yields compound; continuous yields stand for annual coupons."""

    quotes: Knots
    per_year: Integers

    @classmethod
    def of(
        cls, tenors: ArrayLike, rates: ArrayLike, per_year: ArrayLike = 1, counts: ArrayLike | None = None
    ) -> Self:
        """From par yields compounded ``per_year`` times (one number for all, or one a curve)."""
        quotes = Knots.of(tenors, rates, counts)
        return cls(quotes, np.broadcast_to(np.asarray(per_year, np.int64), len(quotes.counts)))

    def par_yield(self, years: ArrayLike, which: ArrayLike = 0, per_year: int = 1) -> Floats:
        """The quoted yield, linear between tenors and flat beyond, then compounded ``per_year`` times."""
        quoted = self.quotes.at(years, which)
        return convert_rate(quoted, self.per_year[np.asarray(which, np.int64)], per_year)

    def zero_rate(self, years: ArrayLike, which: ArrayLike = 0) -> Floats:
        return self.zeros.at(years, which)

    @cached_property
    def zeros(self) -> Knots:
        """The zero rates that price every quoted bond at par; NaN from a tenor at which none does."""
        counts = self.quotes.counts
        start = to_continuous(self.quotes.values, np.repeat(self.per_year, counts))
        zeros = Knots(self.quotes.offsets, self.quotes.tenors, start)
        for place in range(counts.max(initial=0)):
            self._solve(zeros, np.flatnonzero(counts > place), place)
        return zeros

    def _solve(self, zeros: Knots, curves: Integers, place: int) -> None:
        """Newton's method for one tenor of every curve. ``zeros`` holds the par yield there to start with."""
        knot = zeros.offsets[curves] + place
        term, frequency = zeros.tenors[knot], np.maximum(self.per_year[curves], 1)
        whole, stub = par_periods(term, frequency)
        bond, back = ragged(whole + 1)
        years = term[bond] - back / frequency[bond]
        periods = np.where(back == whole[bond], stub[bond], 1.0)
        amounts = np.expm1(periods * (zeros.values[knot] / frequency)[bond]) + (back == 0)
        previous = zeros.tenors[knot - 1][bond]
        weight = np.maximum(years - previous, 0) / (term[bond] - previous) if place else np.ones(len(bond))
        start, shift = zeros.at(years, curves[bond]), np.zeros(len(curves))
        moving = np.ones(len(curves), bool)
        with np.errstate(all="ignore"):
            for _ in range(_MOST_STEPS):
                values = amounts * np.exp(-(start + weight * shift[bond]) * years)
                excess = np.bincount(bond, values) - 1
                shift[moving] += (excess / np.bincount(bond, values * weight * years))[moving]
                moving &= ~(np.abs(excess) < 1e-12)
                if not moving.any():
                    break
        zeros.values[knot] += np.where(moving, np.nan, shift)
