"""Accuracy ratios with standard errors, from the placements of DeLong, DeLong and Clarke-Pearson (1988).

A defaulter's placement is the share of survivors that score below it; a survivor's, the share of
defaulters that score above it. Ties count half. Either mean is the AUC, and their spread gives its variance.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Estimate:
    """``standard_error`` is NaN where too few defaults or survivors show a spread."""

    value: float
    standard_error: float

    def interval(self, significance: float) -> tuple[float, float]:
        reach = scipy.special.ndtri(1 - significance / 2) * self.standard_error
        return self.value - reach, self.value + reach


@dataclass(frozen=True)
class Placements:
    """An accuracy ratio, and by row, each case's part in its error."""

    accuracy_ratio: float
    errors: Floats

    @classmethod
    def of(cls, scores: Floats, defaulted: NDArray[np.bool_], origin: Ints) -> Self:
        """Cases are ranked within their origin, and the origins averaged with their defaults as weights.

        The ratio is NaN if no origin has both a default and a survivor. A lone defaulter shows no spread
        within its origin, so its placement is measured from the pooled AUC.
        """
        placements, shares = np.zeros(len(scores)), np.zeros(len(scores))
        groups = []
        order = np.argsort(origin, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(origin[order])) + 1):
            bad, good = rows[defaulted[rows]], rows[~defaulted[rows]]
            if len(bad) and len(good):
                placements[bad] = _share_below(scores[good], scores[bad])
                placements[good] = 1 - _share_below(scores[bad], scores[good])
                shares[bad], shares[good] = 1, len(bad) / len(good)
                groups += [bad, good]
        ranked = shares[defaulted].sum()
        if not ranked:
            return cls(np.nan, shares)
        auc, errors = placements[defaulted].sum() / ranked, np.zeros(len(scores))
        for rows in groups:
            own, size = placements[rows], len(rows)
            errors[rows] = (own - own.mean()) * np.sqrt(size / (size - 1)) if size > 1 else own - auc
        return cls(float(2 * auc - 1), 2 * errors * shares / ranked if ranked > 1 else errors * np.nan)

    def __sub__(self, other: Self) -> Self:
        """The difference between two rankings of the same cases."""
        return type(self)(self.accuracy_ratio - other.accuracy_ratio, self.errors - other.errors)

    def estimate(self, firm: Ints) -> Estimate:
        """A firm's cases count as one, since overlapping windows share its default."""
        return Estimate(self.accuracy_ratio, float(np.linalg.norm(np.bincount(firm, self.errors))))


def _share_below(others: Floats, scores: Floats) -> Floats:
    ordered = np.sort(others)
    return (ordered.searchsorted(scores, "left") + ordered.searchsorted(scores, "right")) / (2 * len(others))
