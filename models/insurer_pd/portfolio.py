"""The distribution of the number of defaults among firms that default independently."""

import numpy as np

from models.insurer_pd.panel import Floats

_TAIL = 1e-9


def default_count_distribution(probabilities: Floats) -> Floats:
    """P(0), P(1), ... until less than 1e-9 is left: the firms' distributions, convolved in pairs."""
    groups = np.column_stack([1 - probabilities, probabilities])
    while len(groups) > 1:
        if len(groups) % 2:
            groups = np.vstack([groups, np.eye(1, groups.shape[1])])
        size = 2 * groups.shape[1] - 1
        spectra = np.fft.rfft(groups, size)
        groups = np.fft.irfft(spectra[::2] * spectra[1::2], size)
    distribution = groups[0].clip(0, 1)
    return distribution[: np.searchsorted(distribution.cumsum(), 1 - _TAIL) + 1]
