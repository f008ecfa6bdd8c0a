"""Ages in whole years. In a common year, the anniversary of 29 February is the 28th."""

import numpy as np

from models.fixed_income.arrays import Dates, Integers
from models.fixed_income.dates import as_dates, month_and_day

_MONTH = 32  # more than any day of the month, so that month * _MONTH + day orders dates


def completed_years(start: Dates, day: object) -> Integers:
    """How many anniversaries of ``start`` fall on or before ``day``; negative before ``start``."""
    return (_stamps(as_dates(day), stretch=True) - _stamps(start, stretch=False)) // (12 * _MONTH)


def year_of_life(start: Dates, day: object) -> Integers:
    """Year t runs from after anniversary t - 1 through anniversary t. The start itself is in year 1."""
    return np.maximum(completed_years(start, as_dates(day) - 1) + 1, 1)


def _stamps(days: Dates, *, stretch: bool) -> Integers:
    """With ``stretch``, a month's last day also stands for the days that the month lacks."""
    if not days.size:
        return np.zeros(days.shape, np.int64)
    # Many lives share few days, so the calendar is worked out once for each day of the range.
    numbers = days.view(np.int64)
    first = numbers.min()
    month, day = month_and_day(as_dates(np.arange(first, numbers.max() + 2)))
    if stretch:
        day[:-1][day[1:] == 1] = _MONTH - 1
    return (month * _MONTH + day)[numbers - first]
