"""Warnings about data that keeps its contract but looks wrong. They never stop a run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import pairwise

import polars as pl

from warehouse.feed import Feed
from warehouse.settings import Settings
from warehouse.store import Snapshot
from warehouse.table import Column, Table

_FEW_ROWS = 20  # below this, a change in the number of rows says nothing


@dataclass(frozen=True)
class AlertContext:
    """The warehouse before and after an asset ran, and the dates it ran for."""

    before: Snapshot
    after: Snapshot
    settings: Settings
    days: Sequence[date]


@dataclass(frozen=True)
class Alert:
    """A warning check on an asset. ``find`` returns the warning, or None."""

    asset: str
    name: str
    description: str
    find: Callable[[AlertContext], str | None]


def feed_alerts(feed: Feed) -> list[Alert]:
    alerts = [
        Alert(feed.name, "row_count", "The feed's size has not changed sharply.", partial(_feed_size, feed))
    ]
    if feed.dated_by:
        alerts.append(Alert(feed.name, "freshness", "The feed has recent rows.", partial(_freshness, feed)))
    return alerts


def result_alerts(tables: Sequence[Table]) -> list[Alert]:
    lead = tables[0]
    return [
        Alert(
            lead.name, "row_count", "No partition's size differs sharply from the last.", partial(_size, lead)
        ),
        Alert(
            lead.name,
            "jumps",
            "No watched figure has jumped since the last partition.",
            partial(_jumps, tables),
        ),
    ]


def _sharp(before: int, after: int, settings: Settings) -> bool:
    return before >= _FEW_ROWS and abs(after - before) > settings.alerts.row_count_change * before


def _feed_size(feed: Feed, context: AlertContext) -> str | None:
    before, after = context.before.row_count(feed), context.after.row_count(feed)
    return f"went from {before:,} rows to {after:,}" if _sharp(before, after, context.settings) else None


def newest_date(feed: Feed, snapshot: Snapshot, until: date = date.max) -> date | None:
    if feed.dated_by is None:
        return None
    dated = pl.date(feed.dated_by, 12, 31) if feed[feed.dated_by].kind == "integer" else pl.col(feed.dated_by)
    parts = (snapshot.read_files(feed, file, [feed.dated_by]) for file in snapshot.files(feed).iter_slices(1))
    newest = (part.select(dated.filter(dated <= until).max()).item() for part in parts)
    return max(filter(None, newest), default=None)


def _freshness(feed: Feed, context: AlertContext) -> str | None:
    limit, as_of = context.settings.alerts.max_age_days.get(feed.name), context.days[-1]
    if limit is None or feed.name not in context.after.present_feeds():
        return None
    newest = newest_date(feed, context.after, as_of)
    if newest is None:
        return f"has no row dated {as_of} or earlier"
    age = (as_of - newest).days
    return f"its newest row, of {newest}, is {age} days old; the limit is {limit}" if age > limit else None


def _successive(table: Table, context: AlertContext) -> list[tuple[dict, dict]]:
    """Each non-empty partition of the run, after the non-empty one before it."""
    files = context.after.files(table).filter(pl.col("row_count") > 0).select("as_of", "row_count")
    days = set(context.days)
    return [(earlier, later) for earlier, later in pairwise(files.to_dicts()) if later["as_of"] in days]


def _size(table: Table, context: AlertContext) -> str | None:
    found = [
        f"{later['row_count']:,} rows as of {later['as_of']}, after {earlier['row_count']:,}"
        for earlier, later in _successive(table, context)
        if _sharp(earlier["row_count"], later["row_count"], context.settings)
    ]
    return listed(found[::-1])


def _jumps(tables: Sequence[Table], context: AlertContext) -> str | None:
    watched = [
        (table, column, limit)
        for table in tables
        for column in table.names
        if (limit := context.settings.alerts.jumps.get(f"{table.name}.{column}")) is not None
    ]
    found = []
    for table, column, limit in watched:
        key = [name for name in table.key if name != "as_of"]
        for pair in _successive(table, context):
            earlier, later = (context.after.read(table, [file["as_of"]], [*key, column]) for file in pair)
            change = (pl.col(column) - pl.col("before")).abs()
            both = later.join(earlier.rename({column: "before"}), on=key, nulls_equal=True)
            if (jumped := both.filter(change > limit).sort(change, *key)).height:
                worst = jumped.row(-1, named=True)
                where = ", ".join(f"{name.replace('_', ' ')} {worst[name]}" for name in key)
                rows = f"{jumped.height:,} row{'s' * (jumped.height > 1)}"
                most, before, after = (
                    _shown(value, table[column]) for value in (limit, worst["before"], worst[column])
                )
                found.append(
                    f"{column.replace('_', ' ')} moved by over {most} in {rows} as of "
                    f"{pair[1]['as_of']}, most for {where} ({before} to {after})"
                )
    return listed(found[::-1])


def _shown(value: float, column: Column) -> str:
    return f"{round(100 * value, 2):.3g}%" if column.unit == "fraction" else f"{value:.4g}"


def listed(findings: Sequence[str], most: int = 3) -> str | None:
    more = f"; and {len(findings) - most:,} more" if len(findings) > most else ""
    return "; ".join(findings[:most]) + more or None
