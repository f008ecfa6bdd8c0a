"""The value of a firm whose earnings may be cut short by ruin."""

from dataclasses import dataclass

import numpy as np

from models.ruin.process import QUARTERS_PER_YEAR, ReserveProcess
from models.ruin.safety import riskiest_point, survival_probability


@dataclass(frozen=True)
class FirmValues:
    """Equations 2, 5 and 12, in that order."""

    value_without_ruin: np.ndarray
    value_by_horizon: np.ndarray
    value_at_riskiest: np.ndarray


def firm_values(
    process: ReserveProcess, earnings: np.ndarray, tax_shield: np.ndarray, rate: np.ndarray, years: int
) -> FirmValues:
    """``earnings`` is E(X)(1 − T) a year, ``tax_shield`` T·B and ``rate`` ρ. With T = 0, 12 is equation 14.

    Equation 5 pays year t if the firm survives to t − 1; after ``years`` survival stays as it is then.
    """
    survival, discount = np.where(process.reserves < 0, 0.0, 1.0), np.ones_like(rate)
    annuity = np.zeros_like(rate)
    for year in range(1, years + 1):
        discount = discount / (1 + rate)
        annuity += survival * discount
        survival = survival_probability(process, QUARTERS_PER_YEAR * year)
    annuity += survival * discount / rate
    factors = (1 / rate, annuity, (1 - riskiest_point(process).ruin_probability) / rate)
    return FirmValues(*(tax_shield + earnings * factor for factor in factors))
