"""The duration estimator: a constant generator by maximum likelihood, and its one-year matrix."""

import numpy as np
import scipy

from models.fixed_income.arrays import Floats
from models.fixed_income.dates import as_dates
from models.migration.estimate import Counts, Estimate, per_year, tally
from models.migration.history import DAWN, DAYS_A_YEAR, History, years_before

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_NEGLIGIBLE = 1e-100


def duration_counts(history: History, as_of: object, window_years: int | None = None) -> Counts:
    """Every change of grade, and the time spent in each. A rating after default or withdrawal enters anew."""
    last = as_dates(as_of)
    first = DAWN if window_years is None else years_before(last, window_years)
    days = (np.clip(history.until, first, last) - np.clip(history.date, first, last)).astype(np.int64)
    exposure = np.bincount(history.state[history.rated], days[history.rated], history.grades) / DAYS_A_YEAR
    ended = np.flatnonzero(history.rated & (history.until > first) & (history.until <= last))
    changed = ended[history.state[ended] != history.state[ended + 1] - history.shift[ended + 1]]
    transitions, withdrawn = tally(history.state[changed], history.state[changed + 1], history.grades)
    return Counts(transitions, exposure, withdrawn)


def generator(counts: Counts, confidence: float) -> Estimate:
    """Moves per issuer-year, with exact Poisson intervals. The diagonal is minus the rate of leaving."""
    own, tail = np.eye(*counts.transitions.shape, dtype=np.bool_), (1 - confidence) / 2
    moves = counts.transitions + own * counts.transitions.sum(axis=1, keepdims=True)
    rate, lower, upper = (
        per_year(number, counts.exposure)
        for number in (
            moves,
            np.where(moves > 0, scipy.special.gammaincinv(moves, tail), 0),
            scipy.special.gammaincinv(moves + 1, 1 - tail),
        )
    )
    return Estimate(
        np.where(own, 0 - rate, rate), np.where(own, -upper, lower), np.where(own, 0 - lower, upper)
    )


def square_generator(rates: Floats) -> Floats:
    """The generator of rates between grades: default, and any grade without exposure, is never left."""
    square = np.vstack([np.nan_to_num(rates), np.zeros(rates.shape[1])])
    return square - np.diag(square.sum(axis=1))


def one_year_matrix(square: Floats) -> Floats:
    """The exponential of a generator, cleared of rounding below zero."""
    matrix = np.maximum(scipy.linalg.expm(square), 0)
    return matrix / matrix.sum(axis=1, keepdims=True)


def duration_matrix(counts: Counts, confidence: float) -> Estimate:
    """The generator's exponential, with intervals that stay wide where no move has been seen.

    To first order a cell is a weighted sum of the Poisson counts, so it takes Fay and Feuer's gamma interval,
    whose upper bound allows for one more move of the kind that weighs most. The diagonal's is 1 less the
    interval of leaving.
    """
    square = square_generator(per_year(counts.transitions, counts.exposure))
    own, tail = np.eye(*counts.transitions.shape, dtype=np.bool_), (1 - confidence) / 2
    value = np.where(counts.exposure[:, None] > 0, one_year_matrix(square)[:-1], np.nan)
    weights = np.nan_to_num(per_year(_sensitivities(square), counts.exposure))
    variance = (weights**2 * counts.transitions).sum(axis=(2, 3))
    heaviest = np.where(own, -weights.min(axis=(2, 3)), weights.max(axis=(2, 3)))
    mean = np.where(own, 1 - value, value)
    lower = np.minimum(_gamma_quantile(mean, variance, tail), mean)
    upper = np.clip(_gamma_quantile(mean + heaviest, variance + heaviest**2, 1 - tail), mean, 1)
    return Estimate(
        value,
        np.minimum(np.where(own, 1 - upper, lower), value),
        np.maximum(np.where(own, 1 - lower, upper), value),
    )


def _sensitivities(square: Floats) -> Floats:
    """[i, j, k, l]: cell (i, j)'s derivative by the rate from k to l, ∫ P_ik(s) (P_lj − P_kj)(1 − s) ds."""
    before = scipy.linalg.expm(square * ((_NODES + 1) / 2)[:, None, None])
    through = np.tensordot(before * (_WEIGHTS / 2)[:, None, None], before[::-1], (0, 0)).transpose(0, 3, 1, 2)
    return (through - np.diagonal(through, axis1=2, axis2=3)[..., None])[:-1, :, :-1]


def _gamma_quantile(mean: Floats, variance: Floats, level: float) -> Floats:
    mean, variance = np.maximum(mean, _NEGLIGIBLE), np.maximum(variance, _NEGLIGIBLE)
    return scipy.special.gammaincinv(mean**2 / variance, level) * variance / mean
