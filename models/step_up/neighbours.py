"""The reference bonds that mature just before and just after each step-up bond (section 5.2)."""

import numpy as np

from models.fixed_income.arrays import Integers
from models.step_up.bonds import Bonds


def neighbours(references: Bonds, bonds: Bonds) -> Integers:
    """Two columns of indices into ``references``, with -1 where the book has none on that side.

    A reference that matures on the same day counts as before.
    """
    span = 1 + max(references.days.max(initial=0), bonds.days.max(initial=0))
    keys = references.book * span + references.maturity_days
    order = np.argsort(keys, kind="stable")
    after = np.searchsorted(keys[order], bonds.book * span + bonds.maturity_days, side="right")
    found = np.append(order, -1)[np.c_[after - 1, after]]
    return np.where(np.append(references.book, -1)[found] == bonds.book[:, None], found, -1)
