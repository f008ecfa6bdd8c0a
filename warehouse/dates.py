"""Days, month ends and the clock."""

from datetime import UTC, date, datetime, timedelta


def month_end(day: date) -> date:
    """The last day of the month that holds ``day``."""
    return (day.replace(day=28) + timedelta(days=4)).replace(day=1) - timedelta(days=1)


def latest_month_end(day: date) -> date:
    """The latest month end on or before ``day``."""
    return day if day == month_end(day) else day.replace(day=1) - timedelta(days=1)


def days_between(first: date, last: date) -> list[date]:
    """Every day from ``first`` to ``last``, both included."""
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]


def month_ends_between(first: date, last: date) -> list[date]:
    """Every month end from ``first`` to ``last``, both included."""
    return [day for day in days_between(first, last) if day == month_end(day)]


def utc_now() -> datetime:
    """The time as the catalogue stores it: UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)
