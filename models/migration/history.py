"""Rating histories on a scale of ``grades`` living grades, numbered from 0, and then default."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Dates, Integers
from models.fixed_income.dates import MONTH_END, as_dates, day_in_month, is_month_end, month_and_day

WITHDRAWN = -1
DAYS_A_YEAR = 365.25
DAWN, NEVER = np.datetime64("0001-01-01"), np.datetime64("9999-12-31")


@dataclass(frozen=True, eq=False)
class History:
    """One action an issuer and day, sorted. A state is a grade, ``grades`` for default, or ``WITHDRAWN``.

    ``switched`` marks the actions whose grade differs from the last only by being another type of rating.
    """

    issuer: Integers
    date: Dates
    state: Integers
    grades: int
    switched: np.ndarray | None = None

    @classmethod
    def of(
        cls, issuer: ArrayLike, date: object, state: ArrayLike, grades: int, switched: ArrayLike = False
    ) -> Self:
        """Of one day's actions, in the order given, the last stands, except that a default is never lost."""
        names, days, states = np.asarray(issuer), as_dates(date), np.asarray(state, np.int64)
        if ((states < WITHDRAWN) | (states > grades)).any():
            raise ValueError(f"a state must lie between {WITHDRAWN} and {grades}")
        order = np.lexsort((states == grades, days, names))
        issuers, days = np.unique(names[order], return_inverse=True)[1], days[order]
        stands = np.ones(len(order), bool)
        stands[:-1] = (issuers[:-1] != issuers[1:]) | (days[:-1] != days[1:])
        marked = np.broadcast_to(np.asarray(switched, bool), states.shape)[order][stands]
        return cls(issuers[stands], days[stands], states[order][stands], grades, marked)

    @cached_property
    def rated(self) -> np.ndarray:
        """Whether each action leaves the issuer with a living grade."""
        return (self.state != WITHDRAWN) & (self.state != self.grades)

    @cached_property
    def until(self) -> Dates:
        """The day of the issuer's next action, or ``NEVER``."""
        following = np.full(len(self.date), NEVER)
        following[:-1] = np.where(self.issuer[:-1] == self.issuer[1:], self.date[1:], NEVER)
        return following

    @cached_property
    def shift(self) -> Integers:
        """How many grades down each action takes the issuer by a switch of type, which is no move."""
        shift = np.zeros(len(self.date), np.int64)
        if self.switched is not None:
            between_grades = self.rated[1:] & (self.rated & (self.until != NEVER))[:-1]
            shift[1:] = np.diff(self.state) * (self.switched[1:] & between_grades)
        return shift

    def years_observed(self, as_of: object) -> int:
        """The whole years from the first living grade to ``as_of``."""
        day = as_dates(as_of)
        first = self.date[self.rated].min(initial=day)
        years = np.arange(1, (day - first).astype(int) // 365 + 1)
        return int((years_before(day, years) >= first).sum())

    def defaults(self, as_of: object) -> np.ndarray:
        """Whether each action is a default by ``as_of``."""
        return (self.state == self.grades) & (self.date <= as_dates(as_of))

    def defaults_unobserved(self, as_of: object) -> int:
        """Defaults of issuers that had no rating at the time, which no estimator can count."""
        watched = np.zeros(len(self.date), bool)
        watched[1:] = (self.until != NEVER)[:-1] & (self.state[:-1] != WITHDRAWN)
        return int((~watched & self.defaults(as_of)).sum())


def years_before(day: object, years: ArrayLike) -> Dates:
    """Earlier anniversaries of a day. Those of a month end are month ends."""
    month, number = month_and_day(as_dates(day))
    roll = MONTH_END if is_month_end(as_dates(day)) else number
    return day_in_month(month - 12 * np.asarray(years, np.int64), roll)
