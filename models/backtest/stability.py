"""The population stability index: how far one sample's distribution lies from another's."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

_BINS = 10
_LARGE = 0.25  # the usual rule of thumb


@dataclass(frozen=True)
class Stability:
    psi: float
    verdict: str


def population_stability(
    expected: NDArray[np.float64], actual: NDArray[np.float64], significance: float = 0.05
) -> Stability:
    """Σ (a − e)·log(a / e) over the deciles of ``expected``, with a bin for NaN. An empty bin holds ½.

    Between samples of one law the index is about (1/n + 1/m) times a χ² variable, so small samples have a
    large index by chance. It has ``shifted`` only when it is beyond both that and 0.25.
    """
    known = expected[~np.isnan(expected)]
    deciles = np.quantile(known, np.arange(1, _BINS) / _BINS, method="lower") if len(known) else known
    edges = np.append(np.unique(deciles), np.inf)
    counts = np.array(
        [np.bincount(edges.searchsorted(each), minlength=len(edges) + 1) for each in (expected, actual)]
    )
    counts = counts[:, counts.any(axis=0)].clip(min=0.5)
    before, now = counts / counts.sum(axis=1, keepdims=True)
    psi = float((now - before) @ np.log(now / before))
    by_chance = (1 / len(expected) + 1 / len(actual)) * scipy.special.chdtri(
        max(len(now) - 1, 1), significance
    )
    return Stability(psi, "shifted" if psi > max(_LARGE, by_chance) else "stable")
