"""Default curves: F(t), the chance of default by month t."""

import numpy as np

from models.fixed_income.arrays import Floats, Integers

_CERTAIN = 1e6  # stands for the infinite −log(1 − F) of a certain default


def monthly_pds(curve: Integers, horizon_months: Integers, cumulative_pd: Floats, months: int) -> Floats:
    """F by curve and month, from 0 to ``months``, given points in order of curve (0, 1, ...) and horizon.

    The intensity is constant between a curve's points, and the last one holds beyond them.
    """
    with np.errstate(divide="ignore"):
        hazard = np.minimum(-np.log1p(-cumulative_pd), _CERTAIN)
    is_first = np.diff(curve, prepend=-1) != 0
    last = np.flatnonzero(np.roll(is_first, -1))
    rise, span = (np.where(is_first, each, np.diff(each, prepend=0)) for each in (hazard, horizon_months))
    end = max(months, horizon_months.max()) + 1
    final = hazard[last] + rise[last] / span[last] * (end - horizon_months[last])
    # The curves lie end to end on one axis, so that a single interpolation serves them all.
    starts = np.arange(len(last)) * (end + 1)
    places = np.concatenate([starts, starts[curve] + horizon_months, starts + end])
    values, order = np.concatenate([np.zeros(len(last)), hazard, final]), np.argsort(places)
    monthly = np.interp(starts[:, None] + np.arange(months + 1.0), places[order], values[order])
    return -np.expm1(-monthly)


def matrix_pds(matrix: Floats, years: int) -> Floats:
    """F by starting rating and year, from 1: the default column of each power of a one-year matrix.

    ``matrix`` has a row for each living rating, and a further, last column for default.
    """
    pds = np.empty((len(matrix), years))
    pds[:, 0] = matrix[:, -1]
    for year in range(1, years):
        pds[:, year] = matrix[:, -1] + matrix[:, :-1] @ pds[:, year - 1]
    return np.maximum.accumulate(pds.clip(0, 1), axis=1)
