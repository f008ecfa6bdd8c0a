"""Conversions between compounding conventions. Rates are fractions."""

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Floats

CONTINUOUS = 0  # in place of a number of compounding periods a year
COMPOUNDING = {"annual": 1, "semiannual": 2, "continuous": CONTINUOUS}


def to_continuous(rate: ArrayLike, per_year: ArrayLike) -> Floats:
    """The continuously compounded equivalent of a rate compounded so many times a year."""
    quoted, periods = np.asarray(rate, np.float64), np.maximum(per_year, 1)
    discrete = np.not_equal(per_year, CONTINUOUS)
    return np.where(discrete, periods * np.log1p(quoted * discrete / periods), quoted)


def from_continuous(rate: ArrayLike, per_year: ArrayLike) -> Floats:
    """The rate, compounded so many times a year, that equals a continuous one. Overflow gives infinity."""
    force, periods = np.asarray(rate, np.float64), np.maximum(per_year, 1)
    with np.errstate(over="ignore"):
        return np.where(np.equal(per_year, CONTINUOUS), force, periods * np.expm1(force / periods))


def convert_rate(rate: ArrayLike, from_per_year: ArrayLike, to_per_year: ArrayLike) -> Floats:
    """The same growth under another compounding."""
    return from_continuous(to_continuous(rate, from_per_year), to_per_year)
