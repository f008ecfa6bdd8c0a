"""Vasicek's one-factor Gaussian model of default."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def threshold_given(threshold: ArrayLike, correlation: float, factor: ArrayLike) -> NDArray[np.float64]:
    """Φ⁻¹ of the chance of default given the factor, from Φ⁻¹(PD). A low factor is a bad year."""
    return (np.asarray(threshold) - np.sqrt(correlation) * np.asarray(factor)) / np.sqrt(1 - correlation)


def normal_weights(factors: NDArray[np.float64]) -> NDArray[np.float64]:
    """The trapezoid rule's weights for evenly spaced values of a standard normal factor."""
    density = np.exp(-(factors**2) / 2)
    return density / density.sum()
