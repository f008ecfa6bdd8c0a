"""Whether the number of defaults fits the probabilities that were forecast."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from models.one_factor import normal_weights, threshold_given

_FACTOR = np.linspace(-7, 7, 351)
_WEIGHTS = normal_weights(_FACTOR)
_SUREST = 1e-15
_TELLING_DEFAULTS = 5  # with fewer both expected and seen, a wrong level would usually pass


@dataclass(frozen=True)
class Cohort:
    """The firms of one origin: how many, their mean PD, and how many defaulted."""

    firms: int
    pd: float
    defaults: int


@dataclass(frozen=True)
class LevelTest:
    """The chances, if the PDs were right, of at least as many defaults as were seen, and of at most."""

    p_at_least: float
    p_at_most: float
    verdict: str


def level_test(cohorts: Sequence[Cohort], correlation: float, significance: float = 0.05) -> LevelTest:
    """A two-sided test of the total, where each cohort has a factor of its own.

    Given its standard normal factor x, a cohort's defaults are binomial with the probability
    Φ((Φ⁻¹(PD) − √ρ·x) / √(1 − ρ)). The total's law is the convolution of the cohorts' laws.
    """
    seen, expected = sum(each.defaults for each in cohorts), sum(each.firms * each.pd for each in cohorts)
    chances = np.ones(1)
    for cohort in cohorts:
        chances = np.convolve(chances, _chances(cohort, correlation, seen))[: seen + 1]
    at_least, at_most = np.clip([1 - chances[:seen].sum(), chances.sum()], 0, 1).tolist()
    if min(at_least, at_most) < significance / 2:
        verdict = "too_low" if at_least < at_most else "too_high"
    else:
        verdict = "too_few_defaults" if max(seen, expected) < _TELLING_DEFAULTS else "consistent"
    return LevelTest(at_least, at_most, verdict)


def _chances(cohort: Cohort, correlation: float, most: int) -> NDArray[np.float64]:
    """P(0 defaults), P(1), ... up to ``most``, by the trapezoid rule over the factor."""
    firms, count = cohort.firms, np.arange(min(most, cohort.firms) + 1)
    threshold = scipy.special.ndtri(np.clip(cohort.pd, _SUREST, 1 - _SUREST))
    given = threshold_given(threshold, correlation, _FACTOR)
    ways = (
        scipy.special.gammaln(firms + 1)
        - scipy.special.gammaln(count + 1)
        - scipy.special.gammaln(firms - count + 1)
    )
    logs = (
        ways
        + np.outer(scipy.special.log_ndtr(given), count)
        + np.outer(scipy.special.log_ndtr(-given), firms - count)
    )
    return _WEIGHTS @ np.exp(logs)


def jeffreys_p_value(cohort: Cohort) -> float:
    """The posterior chance, from Jeffreys' prior, that the true rate is at most the PD. Small is bad."""
    return float(
        scipy.special.betainc(cohort.defaults + 0.5, cohort.firms - cohort.defaults + 0.5, cohort.pd)
    )


def log_loss(pds: NDArray[np.float64], defaulted: NDArray[np.bool_]) -> float:
    """−Σ log of the probability given to what happened. A certainty that fails costs about 35."""
    return float(-np.log(np.where(defaulted, pds, 1 - pds).clip(min=_SUREST)).sum())
