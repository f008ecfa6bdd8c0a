"""The chance that reserves go below zero at any time, which the safety index understates.

Following De Vylder, the process is replaced by the one with the same three cumulants whose ruin is known
exactly: steady income less Poisson arrivals of exponential losses. Without skew that is a Brownian motion.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from models.ruin.process import ReserveProcess
from models.ruin.safety import riskiest_point, safety_index

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
_LEAST_LOSS = 1e-8  # in standard deviations of a quarter; losses this small are a diffusion
_NEGLIGIBLE_EXPONENT = 34  # the density is dropped where it is this many powers of e below its peak
_EARLIEST = 1e-14  # and before this share of the mean wait for a loss


def ever_ruin_probability(process: ReserveProcess) -> np.ndarray:
    """Lundberg's formula, never put below the probability at the riskiest point."""
    drift, reserves = np.maximum(process.drift, 0), np.maximum(process.reserves, 0)
    markup = 1 + 2 * drift * process.skew / (3 * process.variance)
    lundberg = np.exp(-2 * drift * reserves / (markup * process.variance)) / markup
    return np.fmax(lundberg, riskiest_point(process).ruin_probability)


def cumulative_ruin_probability(process: ReserveProcess, quarters: np.ndarray | float) -> np.ndarray:
    """Ruin by a positive horizon, never put below the chance of being under zero at one moment on the way."""
    loss = np.maximum(process.skew / 3, _LEAST_LOSS * np.sqrt(process.variance))
    rate = process.variance / (2 * loss**2)
    matched = _ExponentialLosses(np.maximum(process.reserves, 0), process.drift, loss, rate)
    worst = riskiest_point(process)
    at_horizon = scipy.special.ndtr(-safety_index(process, quarters))
    floor = np.where(quarters >= worst.quarters, worst.ruin_probability, at_horizon)
    passage = np.minimum(np.fmax(matched.ruin_by(quarters), floor), ever_ruin_probability(process))
    return np.where(process.reserves < 0, 1.0, passage)


@dataclass(frozen=True)
class _ExponentialLosses:
    """Losses of mean ``loss`` arrive at ``rate`` a quarter."""

    reserves: np.ndarray
    drift: np.ndarray
    loss: np.ndarray
    rate: np.ndarray

    @property
    def income(self) -> np.ndarray:
        return self.drift + self.rate * self.loss

    def ruin_by(self, quarters: np.ndarray | float) -> np.ndarray:
        """Reserves that only fall are ruined if they end below zero; others need the integral."""
        falling = self.income <= 0
        room = np.where(falling, np.maximum(self.reserves + self.income * quarters, 0), np.nan)
        below = np.where(
            room == 0, 1.0, scipy.special.chndtr(2 * self.rate * quarters, 2, 2 * room / self.loss)
        )
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            return np.where(falling, below, self._integral(*self._span(quarters)))

    def _integral(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """In log time, with the nodes crowded where the noise first grows to the size of the reserves."""
        centre = np.clip((1 + (self.reserves / self.loss) ** 2 / 2) / self.rate, first, last)
        low, high = (np.arcsinh(np.log(end / centre)) for end in (first, last))
        total = np.zeros_like(low)
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            point = low + (high - low) * (node + 1) / 2
            time = centre * np.exp(np.sinh(point))
            total += weight * np.cosh(point) * time * self._density(time)
        return total * (high - low) / 2

    def _density(self, time: np.ndarray) -> np.ndarray:
        """Of the time of ruin, with its Bessel functions scaled and arranged so that nothing cancels."""
        earned = self.income * time
        argument = 2 * np.sqrt((self.reserves + earned) / self.loss * self.rate * time)
        mixture = (
            self.reserves * scipy.special.i0e(argument) + 2 * earned * scipy.special.i1e(argument) / argument
        )
        return self.rate * np.exp(-(self._distance(time) ** 2)) * mixture / (self.reserves + earned)

    def _distance(self, time: np.ndarray) -> np.ndarray:
        """The root of the number of losses that can be borne by then, less that of the number expected."""
        roots = np.sqrt((self.reserves + self.income * time) / self.loss) + np.sqrt(self.rate * time)
        return (self.reserves + self.drift * time) / (self.loss * roots)

    def _span(self, quarters: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """The times between which the density matters, from a quadratic in the root of time."""
        likeliest = self.reserves * self.rate * self.loss / (self.drift * self.income)
        nearest = self._distance(np.where(self.drift > 0, np.minimum(likeliest, quarters), quarters))
        reach = np.fmax(nearest, 0) ** 2 + _NEGLIGIBLE_EXPONENT
        root = self.loss * np.sqrt(reach * self.rate)
        root = root + np.sqrt(reach * self.loss * self.income - self.drift * self.reserves)
        first = (np.maximum(self.reserves - reach * self.loss, 0) / root) ** 2
        last = np.minimum((root / self.drift) ** 2, quarters)
        return np.maximum(first, _EARLIEST * np.minimum(last, 1 / self.rate)), last
