"""Vinso's safety index: at a horizon, at the riskiest point, and solved for the drift."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.ruin.process import ReserveProcess


@dataclass(frozen=True)
class RiskiestPoint:
    """Where ruin is certain or has happened, the probability is 1 and the other two are NaN."""

    safety_index: np.ndarray
    quarters: np.ndarray
    ruin_probability: np.ndarray


def safety_index(process: ReserveProcess, quarters: np.ndarray | float) -> np.ndarray:
    """Equation 9 at a positive horizon, multiplied through by its conjugate so that it holds as α3 → 0.

    It is infinite where zero lies outside the support of the normal power distribution.
    """
    variance = process.variance * quarters
    cushion = process.reserves + process.drift * quarters + process.skew / 6
    discriminant = variance + 2 / 3 * process.skew * cushion
    index = 2 * cushion / (np.sqrt(np.maximum(discriminant, 0)) + np.sqrt(variance))
    return np.where(discriminant < 0, np.copysign(np.inf, cushion), index)


def survival_probability(process: ReserveProcess, quarters: np.ndarray | float) -> np.ndarray:
    """1 − ε at a positive horizon: the chance that reserves are above zero then."""
    return np.where(process.reserves < 0, 0.0, scipy.special.ndtr(safety_index(process, quarters)))


def riskiest_point(process: ReserveProcess) -> RiskiestPoint:
    """Equations 10 and 11, the minimum of equation 9, with the factor α2 that the printed 11 lacks."""
    ruined = (process.reserves < 0) | (process.drift <= 0)
    drift = np.where(ruined, np.nan, process.drift)
    square = (
        drift * (12 * process.reserves + 2 * process.skew) / (3 * process.variance + 2 * process.skew * drift)
    )
    index = np.sqrt(square)
    return RiskiestPoint(
        index, square * process.variance / (4 * drift**2), np.where(ruined, 1.0, scipy.special.ndtr(-index))
    )


def index_for(ruin_probability: np.ndarray | float) -> np.ndarray:
    """The safety index Y with Φ(−Y) equal to the probability."""
    return -scipy.special.ndtri(ruin_probability)


def required_drift(process: ReserveProcess, ruin_probability: np.ndarray | float) -> np.ndarray:
    """Equation 11 solved for the drift (footnote 32); infinite where no drift is enough."""
    square = index_for(ruin_probability) ** 2
    room = 12 * process.reserves + 2 * process.skew * (1 - square)
    beyond_reach = (room <= 0) | (process.reserves < 0)
    return np.where(beyond_reach, np.inf, 3 * process.variance * square / np.where(beyond_reach, 1, room))
