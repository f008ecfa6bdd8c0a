"""Equation 1. Survival is linear within a year, so a price is linear in the yearly survival probabilities."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.fixed_income.schedule import FACE
from models.step_up.bonds import Bonds
from models.step_up.ladder import YEAR_DAYS, model_year
from models.step_up.market import Market
from models.step_up.specification import Specification


@dataclass(frozen=True, eq=False)
class Pricer:
    """``discount[book, day]`` is default-free. Recovery is of face value at default, or of Treasury."""

    discount: Floats
    recovery: float
    of_treasury: bool

    @classmethod
    def of(cls, market: Market, specification: Specification) -> Self:
        of_treasury = specification.recovery_of == "treasury"
        return cls(market.discount(specification), specification.recovery, of_treasury)

    def discounts(self, bonds: Bonds) -> Floats:
        """Each payment's discount factor."""
        return self.discount[bonds.book[bonds.owner], bonds.days]

    def riskless_values(self, bonds: Bonds) -> Floats:
        return bonds.total(bonds.amounts * self.discounts(bonds))

    def share_received(self, survival: Floats) -> Floats:
        """The expected part of a promised payment, leaving aside any recovery of face value."""
        return survival + self.recovery * (1 - survival) if self.of_treasury else survival

    def weights(self, bonds: Bonds, years: int) -> Floats:
        """Each bond's weights on survival to 0, 1, ... ``years`` years; ``dirty_values`` applies them."""
        year, gone = model_year(bonds.days)
        values = bonds.amounts * self.discounts(bonds) * (1 - self.recovery * self.of_treasury)
        weights = np.zeros((len(bonds), years + 1))
        np.add.at(weights, (bonds.owner, year), values * (1 - gone))
        np.add.at(weights, (bonds.owner, year + 1), values * gone)
        if self.of_treasury:
            weights[:, 0] += self.recovery * self.riskless_values(bonds)
        else:
            ends = np.minimum(np.arange(years + 1) * YEAR_DAYS, bonds.maturity_days[:, None])
            on_default = self.recovery * FACE * np.diff(self._annuities[bonds.book[:, None], ends], axis=1)
            weights[:, :-1] += on_default
            weights[:, 1:] -= on_default
        return weights

    @cached_property
    def _annuities(self) -> Floats:
        """The integral of each discount curve over years, up to each day, by the trapezium rule."""
        return (self.discount.cumsum(axis=1) - (self.discount + 1) / 2) / YEAR_DAYS


def dirty_values(weights: Floats, survival: Floats) -> Floats:
    """Summed in order, so that the zeros that pad a short bond do not even change the rounding."""
    return np.cumsum(weights * survival, axis=-1)[..., -1]


def survival_on(survival: Floats, curve: Integers, days: Integers) -> Floats:
    """Survival to some days, from rows of yearly probabilities (footnote 9)."""
    year, gone = model_year(days)
    return (1 - gone) * survival[curve, year] + gone * survival[curve, year + 1]
