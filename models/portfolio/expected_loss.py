"""Expected loss and present value, for one unit of amount and a total loss on default."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.fixed_income.arrays import Floats, Integers

FIXED_TERM = -1


@dataclass(frozen=True, eq=False)
class Terms:
    """When each exposure falls due, and how it is discounted.

    By exposure: ``pattern`` is a row of ``shares``, or FIXED_TERM for one that is due whole after ``months``,
    which need not be a whole number; ``discounting`` is a row of ``discounts``. ``shares`` is by pattern and
    year, from 1. ``discounts`` is by curve and month, from 0, and reaches 12 and the end of every term.
    """

    months: Floats
    pattern: Integers
    discounting: Integers
    shares: Floats
    discounts: Floats

    @property
    def year_ends(self) -> Integers:
        return 12 * np.arange(1, self.shares.shape[1] + 1)

    def take(self, rows: Integers) -> Self:
        return replace(
            self, months=self.months[rows], pattern=self.pattern[rows], discounting=self.discounting[rows]
        )

    def flows(self, rows: Integers) -> Floats:
        """Today's value of each year's flow, by run-off exposure and year."""
        return self.shares[self.pattern[rows]] * self.discounts[:, self.year_ends][self.discounting[rows]]


def unit_losses(terms: Terms, pds: Floats, curve: Integers) -> tuple[Floats, Floats]:
    """Σ [F(t) − F(t − 1)]·X(t) over twelve months and over the lifetime, by exposure.

    ``pds`` is F by curve and month, as long as the discounts, and ``curve`` gives each exposure's row of it.
    For a fixed term X(t) is D(t), and a last part of a month counts in proportion. For a run-off X(t) is the
    value of the flows still to come, so the sum is that of each flow's value times F on its date.
    """
    one_year, lifetime = np.zeros((2, len(curve)))
    rows = np.flatnonzero(terms.pattern != FIXED_TERM)
    flows = terms.flows(rows)
    one_year[rows] = flows.sum(axis=1) * pds[curve[rows], 12]
    lifetime[rows] = np.einsum("ey,ey->e", flows, pds[:, terms.year_ends][curve[rows]])
    for n, discount in enumerate(terms.discounts):
        rows = np.flatnonzero((terms.pattern == FIXED_TERM) & (terms.discounting == n))
        used, which = np.unique(curve[rows], return_inverse=True)
        months = terms.months[rows]
        reach = int(np.ceil(months.max(initial=1))) + 1
        so_far = (np.diff(pds[used, :reach], prepend=0) * discount[:reach]).cumsum(axis=1)
        one_year[rows] = _between_months(so_far, which, np.minimum(months, 12))
        lifetime[rows] = _between_months(so_far, which, months)
    return one_year, lifetime


def present_values(terms: Terms) -> tuple[Floats, Floats]:
    """Each exposure's present value and modified duration in years. Coupons are not counted.

    A flow's modified duration is its term over 1 plus the annual zero rate of that term.
    """
    years = terms.months / 12
    log_value = _between_months(np.log(terms.discounts), terms.discounting, terms.months)
    value = np.exp(log_value)
    duration = years * np.exp(log_value / np.where(years > 0, years, 1))
    rows, year = np.flatnonzero(terms.pattern != FIXED_TERM), terms.year_ends / 12
    flows, own_durations = terms.flows(rows), year * terms.discounts[:, terms.year_ends] ** (1 / year)
    value[rows] = flows.sum(axis=1)
    duration[rows] = np.einsum("ey,ey->e", flows, own_durations[terms.discounting[rows]]) / value[rows]
    return value, duration


def short_form(one_year_pd: Floats, duration: Floats, present_value: Floats) -> Floats:
    """Article 61 of Delegated Regulation (EU) 2015/35. It is NaN where default is certain."""
    survival = np.where(one_year_pd < 1, 1 - one_year_pd, np.nan)
    return 0.5 * one_year_pd / survival * duration * present_value


def _between_months(table: Floats, row: Integers, months: Floats) -> Floats:
    whole = np.minimum(months.astype(np.int64), table.shape[1] - 2)
    part = months - whole
    return (1 - part) * table[row, whole] + part * table[row, whole + 1]
