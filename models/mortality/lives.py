"""What a life table is made from."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.fixed_income.arrays import Floats, Integers


class Fate(IntEnum):
    DEFAULTED = 0
    REDEEMED = 1  # called, sunk or matured; for an issuer, withdrawn
    ALIVE = 2


@dataclass(frozen=True, eq=False)
class Lives:
    """One element for each slice of par that meets one fate on one day, or for each issuer.

    A life is watched in its years ``first_year`` to ``last_year``, whatever its fate, and meets that fate in
    ``exit_year`` (any year from ``last_year`` on, if it is alive). ``cohort`` and ``issuer`` count from 0.
    """

    cohort: Integers
    issuer: Integers
    amount: Floats
    fate: Integers
    exit_year: Integers
    first_year: Integers
    last_year: Integers

    @property
    def last_exposed_year(self) -> Integers:
        return np.minimum(self.exit_year, self.last_year)

    def seen_to(self, fate: Fate) -> NDArray[np.intp]:
        """The lives that meet a fate in a year in which they are watched."""
        watched = (self.first_year <= self.exit_year) & (self.exit_year <= self.last_year)
        return np.flatnonzero(watched & (self.fate == fate))


def default_loss(recovery_price: Any, coupon_payment_pct: Any) -> Any:
    """Section 5.2: the share of par lost by selling just after default, with one coupon payment missed."""
    return 1 - (recovery_price - coupon_payment_pct) / 100
