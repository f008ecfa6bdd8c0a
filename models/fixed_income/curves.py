"""Discount curves. One object holds many curves; ``which`` says which one answers each query."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Floats, Integers, offsets_of
from models.fixed_income.compounding import CONTINUOUS, to_continuous

_PAR_STEPS = 8


class Curves(ABC):
    """Rates are fractions and times are years. Leave ``which`` out for an object that holds one curve."""

    @abstractmethod
    def zero_rate(self, years: ArrayLike, which: ArrayLike = 0) -> Floats:
        """The continuously compounded zero rate."""

    def discount(self, years: ArrayLike, which: ArrayLike = 0) -> Floats:
        return np.exp(-self.zero_rate(years, which) * np.asarray(years))

    def par_yield(self, years: ArrayLike, which: ArrayLike = 0, per_year: int = 1) -> Floats:
        """The coupon, paid ``per_year`` times a year, at which a new bond of that maturity is worth par.

        A short first period earns compound interest, so that a flat curve has one par yield at any maturity.
        """
        term, curve = np.broadcast_arrays(np.asarray(years, np.float64), np.asarray(which, np.int64))
        shape, term, curve = term.shape, term.ravel(), curve.ravel()
        whole, stub = par_periods(term, per_year)
        annuity, rows = np.zeros(len(term)), np.argsort(curve, kind="stable")
        for back in range(whole.max(initial=0)):
            rows = rows[whole[rows] > back]
            annuity[rows] += self.discount(term[rows] - back / per_year, curve[rows])
        first, last = self.discount(stub / per_year, curve), self.discount(term, curve)
        growth = self.zero_rate(term, curve) / per_year
        for _ in range(_PAR_STEPS):
            excess = first * np.expm1(stub * growth) + annuity * np.expm1(growth) + last - 1
            slope = first * stub * np.exp(stub * growth) + annuity * np.exp(growth)
            growth -= np.divide(excess, slope, out=np.zeros(len(term)), where=whole > 0)
        return (per_year * np.expm1(growth)).reshape(shape)


def par_periods(years: Floats, per_year: Integers | int) -> tuple[Integers, Floats]:
    """A par bond's whole periods after its first, and the first one's length, in (0, 1] periods."""
    whole = np.maximum(np.ceil(years * per_year - 1e-9) - 1, 0).astype(np.int64)
    return whole, years * per_year - whole


@dataclass(frozen=True, eq=False)
class Knots:
    """Values by tenor, linear between tenors and flat beyond. Curve c has ``offsets[c]:offsets[c + 1]``."""

    offsets: Integers
    tenors: Floats
    values: Floats

    @classmethod
    def of(cls, tenors: ArrayLike, values: ArrayLike, counts: ArrayLike | None = None) -> Self:
        """Curves laid end to end with ``counts`` tenors each, or a single curve."""
        years, levels = np.broadcast_arrays(np.atleast_1d(tenors).astype(float), np.asarray(values, float))
        knots = cls(offsets_of(np.asarray([len(years)] if counts is None else counts, int)), years, levels)
        if not ((years > 0).all() and (np.diff(knots._keys) > 0).all()):
            raise ValueError("a curve's tenors must be positive and rising")
        return knots

    @property
    def counts(self) -> Integers:
        return np.diff(self.offsets)

    def at(self, years: ArrayLike, which: ArrayLike) -> Floats:
        curve = np.asarray(which, np.int64)
        first, last = self.offsets[curve], self.offsets[curve + 1] - 1
        inside = np.clip(np.asarray(years, np.float64), self.tenors[first], self.tenors[last])
        right = np.clip(np.searchsorted(self._keys, inside + self._spacing * curve), first, last)
        left = np.maximum(right - 1, first)
        width = np.where(left < right, self.tenors[right] - self.tenors[left], 1.0)
        weight = (inside - self.tenors[left]) / width
        return self.values[left] + weight * (self.values[right] - self.values[left])

    @cached_property
    def _spacing(self) -> float:
        return self.tenors.max(initial=0.0) + 1

    @cached_property
    def _keys(self) -> Floats:
        """Every curve's tenors on one rising axis, so that one search serves all curves."""
        return self.tenors + self._spacing * np.repeat(np.arange(len(self.counts)), self.counts)


@dataclass(frozen=True, eq=False)
class ZeroCurves(Curves):
    """Linear in the continuously compounded zero rate, and flat beyond the ends."""

    knots: Knots

    @classmethod
    def of(
        cls,
        tenors: ArrayLike,
        rates: ArrayLike,
        per_year: ArrayLike = CONTINUOUS,
        counts: ArrayLike | None = None,
    ) -> Self:
        """From zero rates compounded ``per_year`` times (one number for all, or one a rate)."""
        return cls(Knots.of(tenors, to_continuous(rates, per_year), counts))

    def zero_rate(self, years: ArrayLike, which: ArrayLike = 0) -> Floats:
        return self.knots.at(years, which)


@dataclass(frozen=True, eq=False)
class SvenssonCurves(Curves):
    """Svensson's (1994) zero rates: four betas (fractions) and two taus a curve, and how it compounds."""

    betas: Floats
    taus: Floats
    per_year: Integers

    @classmethod
    def of(cls, betas: ArrayLike, taus: ArrayLike, per_year: ArrayLike = CONTINUOUS) -> Self:
        levels, decays = np.asarray(betas, float).reshape(-1, 4), np.asarray(taus, float).reshape(-1, 2)
        return cls(levels, decays, np.broadcast_to(np.asarray(per_year, np.int64), len(levels)))

    def quoted_rate(self, years: ArrayLike, which: ArrayLike = 0) -> Floats:
        """The formula's own value, under the curve's compounding."""
        curve = np.asarray(which, np.int64)
        first, second = (np.maximum(np.divide(years, self.taus[curve, n]), 1e-300) for n in (0, 1))
        slope = -np.expm1(-first) / first
        loadings = (1, slope, slope - np.exp(-first), -np.expm1(-second) / second - np.exp(-second))
        return np.asarray(sum(self.betas[curve, n] * loading for n, loading in enumerate(loadings)))

    def zero_rate(self, years: ArrayLike, which: ArrayLike = 0) -> Floats:
        per_year = self.per_year[np.asarray(which, np.int64)]
        return to_continuous(self.quoted_rate(years, which), per_year)
