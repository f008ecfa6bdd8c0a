"""The tables that loading writes beside the feeds."""

from functools import cache

import polars as pl

from warehouse.feed import SOURCE_FILE, SOURCE_ROW, Feed
from warehouse.reading.file import file_columns
from warehouse.store import Snapshot
from warehouse.store.records import FILES
from warehouse.table import Column, Table

_FEED = Column("feed", "text", "The feed")

REJECTED_ROWS = Table(
    "rejected_rows",
    "Each fault of the files now in the inbox, up to [reading] max_recorded_rows a file.",
    (
        _FEED,
        SOURCE_FILE,
        SOURCE_ROW.but(nullable=True, description="The row; null for a fault of the whole file"),
        Column("column_name", "text", "The column of the feed", nullable=True),
        Column("value", "text", "What the cell holds", nullable=True),
        Column("reason", "text", "What is wrong, and the remedy"),
        Column("file_rejected", "boolean", "False where the fault was tolerated and the other rows loaded"),
    ),
    key=(),
    partitioning="feed",
)

OVERRIDDEN_VALUES = Table(
    "overridden_values",
    "Each value that another file replaces, up to [reading] max_recorded_rows a feed.",
    (
        _FEED,
        Column("record", "text", "The record's key"),
        Column("column_name", "text", "The column of the feed"),
        Column("value", "text", "The value that stands"),
        SOURCE_FILE.but(description="The file whose value stands, being later by name"),
        SOURCE_ROW,
        Column("overridden_value", "text", "The value that was replaced"),
        SOURCE_FILE.but(name="overridden_file", description="The file whose value was replaced"),
        SOURCE_ROW.but(name="overridden_row"),
    ),
    key=(),
    partitioning="feed",
)

LOAD_TABLES = (REJECTED_ROWS, OVERRIDDEN_VALUES)

# The tables below are stored without a view.

RULES_APPLIED = Table(
    "rules_applied",
    "A hash of the files, settings and other feeds that each feed's rules were last applied with.",
    (_FEED, Column("context", "text", "The hash")),
    key=("feed",),
    partitioning="feed",
)

EXTRA_COLUMNS = Table(
    "extra_columns",
    "The user's own columns that each loaded file has, even those without a value.",
    (_FEED, SOURCE_FILE, Column("column_name", "text", "The column")),
    key=("feed", "source_file", "column_name"),
    partitioning="feed",
)


def own_rows(snapshot: Snapshot, table: Table, feed: Feed) -> pl.DataFrame:
    """Read from the feed's own partition alone, so that damage to another's is no obstacle."""
    others = snapshot.files(table).filter(pl.col("partition_key") != feed.name)
    return snapshot.without(others).read(table)


def own_files(snapshot: Snapshot, feed: Feed) -> pl.DataFrame:
    """The rows of ``data_files`` for all that loading a feed writes."""
    shared = [table.name for table in (*LOAD_TABLES, RULES_APPLIED, EXTRA_COLUMNS)]
    whole = [table.name for table in (feed, held_table(feed), feed.superseded) if table]
    table, partition = pl.col("table_name"), pl.col("partition_key")
    return snapshot.records(FILES).filter(
        table.is_in(whole) | (table.is_in(shared) & (partition == feed.name))
    )


@cache
def held_table(feed: Feed) -> Table:
    return Table(
        f"{feed.name}_held",
        "The files' own rows for each key whose row in the feed is not simply one file's row.",
        file_columns(feed),
        key=(),
        extra=feed.extra,
    )
