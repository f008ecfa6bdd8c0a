"""A firm's reserves as a process with independent increments, known by three cumulants."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.ruin.moments import Moments

QUARTERS_PER_YEAR = 4


@dataclass(frozen=True)
class ReserveProcess:
    """Reserves U, drift m, variance n·α2 and skew α3/α2 (an amount). Time is in quarters."""

    reserves: np.ndarray
    drift: np.ndarray
    variance: np.ndarray
    skew: np.ndarray

    @classmethod
    def of(cls, reserves: np.ndarray, drift: np.ndarray, moments: Moments) -> Self:
        """A negative α3 gives the normal limit: near equation 11's pole, more debt would look safer."""
        variance = np.where(moments.alpha_2 > 0, moments.alpha_2, np.nan)
        skew = np.maximum(moments.alpha_3, 0) / variance
        return cls(reserves, drift, moments.arrivals_per_quarter * variance, skew)
