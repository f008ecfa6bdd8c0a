"""The level of defaults over time: how it has lately differed from the model's, and what explains that."""

import numpy as np

from models.insurer_pd.panel import Floats

_FIRST_FIT_YEARS = 5
_FEWEST_TEST_YEARS = 5
_STANDARD_ERRORS = 2.0
_NEWTON_STEPS = 25


def recent_level(defaults: Floats, expected: Floats, months: int, credibility: float) -> Floats:
    """By month, log((D + credibility) / (E + credibility)).

    D and E are the sums of ``defaults`` and of ``expected`` over that month and those before it, ``months``
    in all. Equal weights over whole years make it the same whichever month a register dates its defaults in.
    """
    seen, due = (np.convolve(each, np.ones(months))[: len(each)] for each in (defaults, expected))
    return np.log((seen + credibility) / (due + credibility))


def has_helped(scores: Floats, defaults: Floats, expected: Floats, prior_sd: float) -> bool:
    """Whether a common covariate has improved forecasts of the number of defaults, year after year.

    The arrays are by year and country: the covariate as the year began, and the year's defaults with the
    number expected without it. Each year from the sixth is forecast by Poisson regressions on the years
    before, with the covariate and without. The mean gain in log-likelihood must exceed two standard errors.
    Years are the observations, since the firms of one year share its shocks.
    """
    gains = []
    for year in range(_FIRST_FIT_YEARS, len(scores)):
        past = scores[:year].ravel(), defaults[:year].ravel(), expected[:year].ravel()
        if past[1].any():
            fits = [_poisson(past[0] * used, *past[1:], prior_sd) for used in (1, 0)]
            logs = [level + slope * scores[year] for level, slope in fits]
            with_it, without = (defaults[year] @ log - expected[year] @ np.exp(log) for log in logs)
            gains.append(with_it - without)
    if len(gains) < _FEWEST_TEST_YEARS:
        return False
    return bool(np.mean(gains) > _STANDARD_ERRORS * np.std(gains, ddof=1) / np.sqrt(len(gains)) + 1e-9)


def _poisson(scores: Floats, counts: Floats, expected: Floats, prior_sd: float) -> Floats:
    """The level and slope of log(mean / expected), with a normal prior on the slope."""
    design, precision = np.column_stack([np.ones_like(scores), scores]), np.diag([0, prior_sd**-2.0])
    fit = np.array([np.log(counts.sum() / expected.sum()), 0])
    for _ in range(_NEWTON_STEPS):
        means = expected * np.exp(design @ fit)
        gradient = (counts - means) @ design - precision @ fit
        step = np.linalg.solve((design.T * means) @ design + precision, gradient)
        fit += step.clip(-1, 1)
        if np.abs(step).max() < 1e-10:
            break
    return fit
