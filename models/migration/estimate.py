"""What the estimators count, and what they give. Rows are the living grades; default is the last column."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.migration.history import WITHDRAWN


@dataclass(frozen=True, eq=False)
class Counts:
    """By starting grade: moves to each state, issuer-years at risk, and withdrawals."""

    transitions: Integers
    exposure: Floats
    withdrawn: Integers


@dataclass(frozen=True, eq=False)
class Estimate:
    """A matrix with the bounds of each cell's interval. A row without exposure is NaN."""

    value: Floats
    lower: Floats
    upper: Floats


def tally(origin: Integers, outcome: Integers, grades: int) -> tuple[Integers, Integers]:
    """The transitions and the withdrawals among pairs of a starting grade and the state that followed."""
    column = np.where(outcome == WITHDRAWN, grades + 1, outcome)
    table = np.bincount(origin * (grades + 2) + column, minlength=grades * (grades + 2)).reshape(grades, -1)
    return table[:, :-1], table[:, -1]


def per_year(amounts: np.ndarray, exposure: Floats) -> Floats:
    """Each row divided by its exposure; NaN without any."""
    return amounts / np.where(exposure > 0, exposure, np.nan)[:, None]
