"""The remaining payments of many bonds, timed in days from settlement."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from models.fixed_income import BondTerms, coupon_schedule
from models.fixed_income.arrays import Dates, Floats, Integers, offsets_of, ragged
from models.step_up.ladder import model_year


@dataclass(frozen=True, eq=False)
class Bonds:
    """``book``, ``dirty_price`` and ``counts`` have an element a bond; the rest one a payment, bond by bond.

    ``amounts`` leave out all steps. A step of x percent adds x * ``accruals`` to a payment.
    """

    book: Integers
    dirty_price: Floats
    counts: Integers
    days: Integers
    amounts: Floats
    accruals: Floats

    @classmethod
    def of(cls, terms: BondTerms, settlement: Dates, book: Integers, dirty_price: Floats) -> Self:
        """Each bond must mature after its settlement."""
        due = coupon_schedule(terms, settlement)
        days = (due.payment_date - settlement[due.bond]).astype(np.int64)
        return cls(book, dirty_price, np.diff(due.offsets), days, due.amount, due.accrual)

    def __len__(self) -> int:
        return len(self.book)

    @cached_property
    def owner(self) -> Integers:
        """Each payment's bond."""
        return np.repeat(np.arange(len(self)), self.counts)

    @cached_property
    def first(self) -> Integers:
        """Each bond's next payment."""
        return offsets_of(self.counts)[:-1]

    @property
    def maturity_days(self) -> Integers:
        return self.days[self.first + self.counts - 1]

    @property
    def years(self) -> int:
        """How many model years it takes for all the bonds to mature; at least one."""
        return int(model_year(self.days)[0].max(initial=0)) + 1

    def payments_of(self, bonds: Integers) -> Integers:
        row, place = ragged(self.counts[bonds])
        return self.first[bonds][row] + place

    def take(self, bonds: Integers) -> Self:
        paid = self.payments_of(bonds)
        each = (self.book[bonds], self.dirty_price[bonds], self.counts[bonds])
        return type(self)(*each, self.days[paid], self.amounts[paid], self.accruals[paid])

    def total(self, values: Floats) -> Floats:
        """Each bond's sum of a value given for every payment."""
        return np.bincount(self.owner, values, len(self)).astype(np.float64)
