"""Dagster's partitions, and the as-of dates that they stand for."""

from datetime import date, timedelta

import dagster as dg

from warehouse.dates import month_end
from warehouse.settings import Settings


def partitions(
    settings: Settings, *, daily: bool, for_today: bool = False
) -> dg.TimeWindowPartitionsDefinition:
    """Days up to and including today, and months that are over. A month is keyed by its first day.

    Definitions that serve only ``for_today`` also have the month that ends today. Dagster can say that only
    as "the current month", which in a UI that runs on would be an unfinished one from tomorrow.
    """
    start, end, zone = settings.calendar.start, settings.calendar.end, settings.schedule.timezone
    definition = dg.DailyPartitionsDefinition if daily else dg.MonthlyPartitionsDefinition
    today = settings.today()
    return definition(
        start_date=partition_key(start, daily=daily),
        end_date=partition_key(end + timedelta(days=1), daily=daily) if end else None,
        timezone=zone,
        end_offset=int(daily or (for_today and today == month_end(today))),
    )


def partition_key(day: date, *, daily: bool) -> str:
    return str(day if daily else day.replace(day=1))


def as_of_date(key: str, *, daily: bool) -> date:
    day = date.fromisoformat(key)
    return day if daily else month_end(day)
