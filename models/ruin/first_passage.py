"""The chance that reserves go below zero at any time, which the safety index understates."""

import numpy as np
from scipy.special import exprel, log_ndtr, ndtr

from models.ruin.process import ReserveProcess
from models.ruin.safety import riskiest_point, safety_index


def ever_ruin_probability(process: ReserveProcess) -> np.ndarray:
    """Lundberg's formula for the exponential losses that have the same three cumulants (De Vylder).

    Without skew it is the diffusion's exp(−2·m·U/variance). It is never put below the riskiest point's.
    """
    markup = _markup(process)
    exponent = 2 * np.maximum(process.drift, 0) * np.maximum(process.reserves, 0) / process.variance
    return np.fmax(np.exp(-exponent / markup) / markup, riskiest_point(process).ruin_probability)


def cumulative_ruin_probability(process: ReserveProcess, quarters: np.ndarray | float) -> np.ndarray:
    """Ruin by a positive horizon: first passage of a diffusion, corrected for jumps.

    The barrier is lowered by a jump's overshoot, and drift and volatility are scaled, so that the limit is
    Lundberg's formula. It is never put below the chance of being under zero at one moment on the way.
    """
    markup = _markup(process)
    level = np.maximum(process.reserves, 0) + process.skew / 3 / exprel(-np.log(markup))
    drift, variance = process.drift * markup, process.variance * markup**2
    spread = np.sqrt(variance * quarters)
    recovered = log_ndtr((drift * quarters - level) / spread) - 2 * drift * level / variance
    passage = ndtr(-(level + drift * quarters) / spread) + np.exp(np.minimum(recovered, 0))
    worst = riskiest_point(process)
    floor = np.where(
        quarters >= worst.quarters, worst.ruin_probability, ndtr(-safety_index(process, quarters))
    )
    return np.where(process.reserves < 0, 1.0, np.clip(passage, floor, ever_ruin_probability(process)))


def _markup(process: ReserveProcess) -> np.ndarray:
    """One plus the safety loading of the matched process with exponential losses."""
    return 1 + 2 * np.maximum(process.drift, 0) * process.skew / (3 * process.variance)
