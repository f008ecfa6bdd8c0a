"""Calendar arithmetic on arrays of days. Months are counted from January 1970."""

import numpy as np
from numpy.typing import ArrayLike

from models.fixed_income.arrays import Dates, Floats, Integers

MONTH_END = 31  # as a day of the month, it falls on the last day of every month


def as_dates(days: object) -> Dates:
    """Dates, ISO texts or datetime64 values as an array of days."""
    return np.asarray(days, dtype="datetime64[D]")


def month_and_day(days: Dates) -> tuple[Integers, Integers]:
    months = days.astype("datetime64[M]").astype(np.int64)
    return months, (days - _first_of(months)).astype(np.int64) + 1


def day_in_month(months: Integers, day: Integers | int) -> Dates:
    """That day of each month, or the month's last day if it is shorter."""
    return np.minimum(_first_of(months) + (day - 1), _first_of(months + 1) - 1)


def is_month_end(days: Dates) -> np.ndarray:
    return month_and_day(days + 1)[1] == 1


def settlement_date(trade: object, weekdays: ArrayLike) -> Dates:
    """So many weekdays after the trade. With none, it is the trade date, even at a weekend."""
    days, lag = as_dates(trade), np.asarray(weekdays, np.int64)
    return np.where(lag == 0, days, np.busday_offset(days, lag, roll="backward"))


def calendar_years(start: Dates, end: Dates) -> Floats:
    """Time as a curve's tenors count it: whole at each anniversary of ``start``, and by days between."""
    month, day = month_and_day(start)
    whole = (month_and_day(end)[0] - month) // 12
    whole = whole - (day_in_month(month + 12 * whole, day) > end)
    last, following = (day_in_month(month + 12 * years, day) for years in (whole, whole + 1))
    return whole + (end - last) / (following - last)


def _first_of(months: Integers) -> Dates:
    if np.size(months) < 1000:
        return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]")
    # Many values share few months, and a look-up is several times faster than numpy's conversion.
    low = months.min()
    return np.arange(low, months.max() + 1).astype("datetime64[M]").astype("datetime64[D]")[months - low]
