"""The value of a firm whose earnings may be cut short by ruin."""

from collections.abc import Sequence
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
    alive_now = np.where(process.reserves < 0, 0.0, 1.0)
    later = [survival_probability(process, QUARTERS_PER_YEAR * year) for year in range(1, years + 1)]
    at_riskiest = 1 - riskiest_point(process).ruin_probability
    return values_given_survival([alive_now, *later], at_riskiest, earnings, tax_shield, rate)


def values_given_survival(
    survival: Sequence[np.ndarray],
    at_riskiest: np.ndarray,
    earnings: np.ndarray,
    tax_shield: np.ndarray,
    rate: np.ndarray,
) -> FirmValues:
    """``survival`` is each firm's chance to be alive now, in a year, in two, ...; the last holds on."""
    discount, annuity = np.ones_like(rate), np.zeros_like(rate)
    for alive in survival[:-1]:
        discount = discount / (1 + rate)
        annuity += alive * discount
    annuity += survival[-1] * discount / rate
    factors = (1 / rate, annuity, at_riskiest / rate)
    return FirmValues(*(tax_shield + earnings * factor for factor in factors))
