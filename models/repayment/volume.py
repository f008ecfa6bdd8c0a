"""The effect of the volume of financing on the compound probability, and its removal (Tables 5-9 to 5-11)."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats
from models.regression import Regression, independent_columns, least_squares


@dataclass(frozen=True, eq=False)
class VolumeFit:
    """The regression's variables are log volume, then the columns ``kept`` of the quality variables."""

    regression: Regression
    kept: list[int]
    mean_log_volume: float

    @property
    def volume_coefficient(self) -> float:
        return float(self.regression.coefficients[1])

    def adjusted(self, quality: Floats) -> Floats:
        """The fit with volume held at its mean; NaN for a quarter that lacks a kept variable."""
        held = np.full(len(quality), self.mean_log_volume)
        return self.regression.predict(np.column_stack([held, quality[:, self.kept]]))


def fit_volume(
    compound: Floats, log_volume: Floats, quality: Floats, *, min_t: float, min_degrees_of_freedom: int
) -> VolumeFit | None:
    """Keep volume, and drop the weakest quality variable until each has |t| of at least ``min_t``.

    With too few quarters for them all, the earlier columns enter. None if volume itself cannot be fitted.
    """
    variables = np.column_stack([log_volume, quality])
    kept = independent_columns(variables)[: max(len(compound) - 1 - min_degrees_of_freedom, 0)]
    if 0 not in kept:
        return None
    while True:
        regression = least_squares(compound, variables[:, kept])
        strength = np.abs(regression.t[2:])
        if (strength >= min_t).all():
            return VolumeFit(regression, [column - 1 for column in kept[1:]], float(log_volume.mean()))
        del kept[1 + int(strength.argmin())]


def borrowed_adjustment(compound: Floats, log_volume: Floats, coefficient: float) -> Floats:
    """Footnote 36: the actual series, less another sector's volume effect. NaN where volume is."""
    known = log_volume[np.isfinite(log_volume)]
    return compound - coefficient * (log_volume - (known.mean() if known.size else np.nan))
