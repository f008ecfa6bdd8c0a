"""Normal scores: a covariate's place in a sample, as the standard normal value with the same place."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from models.insurer_pd.panel import Floats

_KNOTS = 81


@dataclass(frozen=True)
class ScoreMap:
    """Straight lines through rising ``values`` and their ``scores``, and flat beyond them."""

    values: Floats
    scores: Floats

    @classmethod
    def of(cls, sample: Floats, limit: float) -> Self:
        """The knots are members of the sample, at even steps of the score from −``limit`` to ``limit``.

        Equal values share their middle rank. NaN is left out, and an empty sample maps everything to 0.
        """
        known = np.sort(sample[~np.isnan(sample)])
        if not len(known):
            return cls(np.zeros(1), np.zeros(1))
        places = (
            (scipy.special.ndtr(np.linspace(-limit, limit, _KNOTS)) * len(known))
            .astype(int)
            .clip(max=len(known) - 1)
        )
        values = np.unique(known[[0, *places, -1]])
        ranks = (known.searchsorted(values, "left") + known.searchsorted(values, "right")) / 2
        return cls(values, scipy.special.ndtri(ranks / len(known)).clip(-limit, limit))

    def __call__(self, values: Floats) -> Floats:
        """NaN stays NaN."""
        return np.where(np.isnan(values), np.nan, np.interp(values, self.values, self.scores))
