"""Dagster's partitions, and the as-of dates that they stand for."""

from datetime import date

import dagster as dg

from warehouse.dates import month_end
from warehouse.settings import Settings


def partitions(settings: Settings, *, daily: bool) -> dg.TimeWindowPartitionsDefinition:
    """Up to and including today. A month is keyed by its first day and is as of its last."""
    start, zone = settings.calendar.start, settings.schedule.timezone
    if daily:
        return dg.DailyPartitionsDefinition(start_date=str(start), timezone=zone, end_offset=1)
    today = settings.schedule.today()
    return dg.MonthlyPartitionsDefinition(
        start_date=partition_key(start, daily=False), timezone=zone, end_offset=int(today == month_end(today))
    )


def partition_key(day: date, *, daily: bool) -> str:
    return str(day if daily else day.replace(day=1))


def as_of_date(key: str, *, daily: bool) -> date:
    day = date.fromisoformat(key)
    return day if daily else month_end(day)
