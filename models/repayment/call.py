"""The adjustment for call protection that a bond lacks and a government has (Table 5-12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.fixed_income.arrays import Floats
from models.repayment.probabilities import compound_probability, simple_from_compound


@dataclass(frozen=True)
class CallValues:
    """What years of protection (rows) are worth at levels of the one-year rate (columns).

    Linear in both, from nothing at no protection, and flat beyond the table.
    """

    years: Sequence[float]
    rates: Sequence[float]
    values: Sequence[Sequence[float]]

    def of(self, years: Floats, one_year_rate: Floats) -> Floats:
        total = np.zeros(len(years))
        for corner, column in zip(np.eye(len(self.rates)), np.transpose(self.values), strict=True):
            total += np.interp(one_year_rate, self.rates, corner) * np.interp(
                years, [0, *self.years], [0, *column]
            )
        return total

    def missing(self, maturity: Floats, protection: Floats, one_year_rate: Floats) -> Floats:
        """The value of protection for life, less that of the protection that the bond has."""
        return self.of(maturity, one_year_rate) - self.of(np.minimum(protection, maturity), one_year_rate)


def call_adjusted(compound: Any, years: Any, adjustment_bp: Any) -> Any:
    """Take the root by the weighted maturity, add the adjustment, and compound again."""
    return compound_probability(simple_from_compound(compound, years) + adjustment_bp / 1e4, years)
