"""What is known of some books. A book is one issuer's bonds of one currency and priority on one day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from models.fixed_income.arrays import Floats, Integers
from models.step_up.bonds import Bonds
from models.step_up.ladder import YEAR_DAYS
from models.step_up.provisions import Provisions, Standing
from models.step_up.smoothing import smooth_matrix
from models.step_up.specification import Specification
from models.step_up.spread_curve import SpreadCurves, bootstrap_spreads


@dataclass(frozen=True, eq=False)
class Books:
    """One row a book. The last three have a column for Moody's and one for S&P.

    ``curve`` and ``matrix`` index the market's. A notch of 0 or a matrix of -1 means that there is none.
    ``outlook`` is 1 for a negative outlook and 2 for a negative watch, and -1 and -2 for positive ones.
    """

    curve: Integers
    non_default_spread: Floats
    notch: Integers
    outlook: Integers
    matrix: Integers

    def __len__(self) -> int:
        return len(self.curve)

    @property
    def rated(self) -> NDArray[np.bool_]:
        return np.all((self.notch > 0) & (self.matrix >= 0), axis=1)


@dataclass(frozen=True, eq=False)
class Market:
    """``bonds`` are to be valued, given the prices of ``references``; their own prices may be NaN.

    ``zero_rates[curve, day]`` is the continuous government rate for each day from 0 to the last payment.
    ``matrices`` are real-world and unsmoothed, each 17 x 18.
    """

    books: Books
    zero_rates: Floats
    matrices: Floats
    references: Bonds
    bonds: Bonds
    provisions: Provisions
    standing: Standing

    @cached_property
    def smoothed_matrices(self) -> Floats:
        return np.reshape([smooth_matrix(matrix) for matrix in self.matrices], self.matrices.shape)

    @cached_property
    def spread_curves(self) -> SpreadCurves:
        riskless = self.references.amounts * self._government_discount(self.references)
        return bootstrap_spreads(self.references, riskless, len(self.books))

    @cached_property
    def triggered_amounts(self) -> Floats:
        """What the steps already fixed add to each bond's next coupon."""
        first = self.bonds.first
        steps = self.standing.fixed_steps(self.provisions, self.bonds.days[first])
        return steps * self.provisions.step_pct * self.bonds.accruals[first]

    def model_free_values(self) -> Floats:
        """Section 2.2: each bond's price less its regular cash flow on the issuer's spread curve."""
        bonds, amounts = self.bonds, self.bonds.amounts.copy()
        amounts[bonds.first] += self.triggered_amounts
        spreads = self.spread_curves.at(bonds.days, bonds.book[bonds.owner])
        with np.errstate(over="ignore", invalid="ignore"):
            discount = self._government_discount(bonds) * np.exp(-spreads * bonds.days / YEAR_DAYS)
            return bonds.dirty_price - bonds.total(amounts * discount)

    def discount(self, specification: Specification) -> Floats:
        """Each book's default-free discount factor for each day; NaN if it needs a spread curve it lacks."""
        days = np.arange(self.zero_rates.shape[1])
        years, rates = days / YEAR_DAYS, self.zero_rates[self.books.curve]
        if specification.non_default_spread == "series":
            rates += self.books.non_default_spread[:, None]
        elif specification.non_default_spread == "share":
            shares = np.interp(years, specification.non_default_share_years, specification.non_default_shares)
            rates += shares * self.spread_curves.at(days, np.arange(len(rates))[:, None])
        with np.errstate(over="ignore"):
            return np.exp(-rates * years)

    def _government_discount(self, bonds: Bonds) -> Floats:
        rates = self.zero_rates[self.books.curve[bonds.book[bonds.owner]], bonds.days]
        return np.exp(-rates * bonds.days / YEAR_DAYS)
