"""Yearly numbers of defaults under the one-factor model, with known truth."""

import numpy as np
import scipy
from numpy.typing import NDArray

from models.one_factor import threshold_given


def simulate_defaults(
    firms: int, pd: float, correlation: float, shape: tuple[int, ...], *, seed: int = 0
) -> NDArray[np.int64]:
    """Each entry has a factor of its own."""
    random = np.random.default_rng(seed)
    factors = random.standard_normal(shape)
    return random.binomial(
        firms, scipy.special.ndtr(threshold_given(scipy.special.ndtri(pd), correlation, factors))
    )
