"""Dagster's partitions, and the as-of dates that they stand for."""

from datetime import date, timedelta

import dagster as dg

from warehouse.dates import month_end
from warehouse.settings import Settings


def partitions(settings: Settings, *, daily: bool) -> dg.TimeWindowPartitionsDefinition:
    """Up to and including today. A month is keyed by its first day and is as of its last."""
    start, end, zone = settings.calendar.start, settings.calendar.end, settings.schedule.timezone
    definition = dg.DailyPartitionsDefinition if daily else dg.MonthlyPartitionsDefinition
    today = settings.today()
    return definition(
        start_date=partition_key(start, daily=daily),
        end_date=partition_key(end + timedelta(days=1), daily=daily) if end else None,
        timezone=zone,
        end_offset=int(daily or today == month_end(today)),
    )


def partition_key(day: date, *, daily: bool) -> str:
    return str(day if daily else day.replace(day=1))


def as_of_date(key: str, *, daily: bool) -> date:
    day = date.fromisoformat(key)
    return day if daily else month_end(day)
