"""What ``warehouse.duckdb`` holds, and the edits that a publish makes to a copy of it."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from warehouse.errors import CreditmillError
from warehouse.store import views
from warehouse.store.checksums import REMEDY, Damaged, damaged
from warehouse.store.connection import Connection, identifier, literal
from warehouse.store.entries import with_checksums
from warehouse.store.records import FILES, LIFETIME, RECORDS
from warehouse.table import Table

FORMAT_VERSION = 2


def create(connection: Connection, now: datetime) -> None:
    connection.execute(
        "CREATE SCHEMA history;"
        "CREATE TABLE warehouse_info"
        " (format_version INTEGER, simulated BOOLEAN, created_at TIMESTAMP, history_from TIMESTAMP,"
        " linked_as VARCHAR);"
        "COMMENT ON TABLE warehouse_info IS 'The format version, and how far back history goes.'"
    )
    connection.execute("INSERT INTO warehouse_info VALUES (?, false, ?, ?, '')", [FORMAT_VERSION, now, now])
    for table in RECORDS:
        columns = ", ".join(f"{identifier(c.name)} {c.sql_type}" for c in (*table.columns, *LIFETIME))
        connection.execute(f"CREATE TABLE history.{table.name} ({columns})")


def upgrade(connection: Connection, root: Path) -> None:
    """Add the nullable columns declared since the catalogue was made, and a checksum to each file without."""
    for table in RECORDS:
        present = connection.sql(f"FROM history.{table.name}").columns
        for column in (column for column in table.columns if column.name not in present):
            connection.execute(
                f"ALTER TABLE history.{table.name} ADD COLUMN {identifier(column.name)} {column.sql_type}"
            )
    unsummed = pl.DataFrame(connection.sql(f"{every_file()} AND sha256 IS NULL"))
    sound = unsummed.join(damaged(root, unsummed), on="path", how="anti")
    annotate(connection, with_checksums(root, sound), "sha256")


def migrate(connection: Connection) -> None:
    """Format 2 lets a feed have several files. Format 1 is the case of one, so only the number changes.

    It changes with the first such feed, which an earlier release would load wrongly and must refuse.
    """
    connection.execute("UPDATE warehouse_info SET format_version = ?", [FORMAT_VERSION])


def info(connection: Connection, path: Path) -> dict[str, Any]:
    """The one row of ``warehouse_info``. A format that this release does not know is refused."""
    try:
        row = pl.DataFrame(connection.sql("FROM warehouse_info")).row(0, named=True)
    except duckdb.CatalogException:
        raise Damaged(f"{path} is not a creditmill warehouse; {REMEDY}") from None
    if row["format_version"] > FORMAT_VERSION:
        raise CreditmillError(
            f"{path} has format version {row['format_version']}, and this creditmill reads up to "
            f"{FORMAT_VERSION}. Nothing was changed; upgrade creditmill to open it."
        )
    return row


def current(table: Table, at: datetime | None = None, source: str = "history") -> str:
    """The query for a record table's rows as they are now, or as they were at a time."""
    live = "replaced_at IS NULL"
    if at is not None:
        live = f"published_at <= {literal(at)} AND ({live} OR replaced_at > {literal(at)})"
    return f"SELECT * EXCLUDE (replaced_at) FROM {source}.{table.name} WHERE {live}"


def every_file() -> str:
    """The query for the files that are kept, live or replaced."""
    return f"FROM history.{FILES.name} WHERE path IS NOT NULL"


def annotate(connection: Connection, files: pl.DataFrame, column: str) -> None:
    """Set one column of some files' records. It describes the file, so no new version is made."""
    if files.height:
        _stage(connection, files.select("path", column))
        connection.execute(
            f"UPDATE history.{FILES.name} old SET {column} = staged.{column} FROM staged"
            " WHERE old.path = staged.path"
        )


def _stage(connection: Connection, rows: pl.DataFrame) -> None:
    connection.register("incoming", _Stream(rows))
    connection.execute("CREATE OR REPLACE TEMP TABLE staged AS FROM incoming")
    connection.unregister("incoming")


def upsert(connection: Connection, table: Table, rows: pl.DataFrame, now: datetime) -> None:
    _stage(connection, rows)
    same_key = " AND ".join(f"old.{name} = staged.{name}" for name in table.key)
    connection.execute(
        f"UPDATE history.{table.name} old SET replaced_at = ? FROM staged"
        f" WHERE replaced_at IS NULL AND {same_key}",
        [now],
    )
    connection.execute(
        f"INSERT INTO history.{table.name} BY NAME SELECT *, ? AS published_at FROM staged", [now]
    )


def link_signature(
    root: Path, tables: Sequence[Table], simulated: bool, view_settings: Mapping[str, object]
) -> str:
    """Changes whenever the views must all be made again: a move, a setting that they show, or a release."""
    linked = (str(root), _declared(*tables, *RECORDS), views.analyst_views(), simulated, view_settings)
    return hashlib.sha256(repr(linked).encode()).hexdigest()


@cache
def _declared(*tables: Table) -> str:
    text = repr([(table.name, table.description, table.columns) for table in tables])
    return hashlib.sha256(text.encode()).hexdigest()


def link_tables(
    connection: Connection, root: Path, tables: Iterable[Table], files: pl.DataFrame, simulated: bool
) -> None:
    written = files.filter(pl.col("path").is_not_null()).sort("partition_key")
    by_table, none = written.partition_by("table_name", as_dict=True), written.clear()
    for table in tables:
        own = by_table.get((table.name,), none)
        views.create_table_view(connection, root, table, own, views.SIMULATED_LABEL * simulated)


def link_all(
    connection: Connection,
    root: Path,
    tables: Sequence[Table],
    simulated: bool,
    view_settings: Mapping[str, object],
    at: datetime | None = None,
    source: str = "history",
    files: pl.DataFrame | None = None,
) -> None:
    """Make every view. The tables' views are over ``files``, by default those that are live."""
    for table in RECORDS:
        query = current(table, at, source)
        views.create_view(connection, table.name, query, table.description, [*table.columns, LIFETIME[0]])
    if files is None:
        files = pl.DataFrame(connection.sql(current(FILES, at, source)))
    link_tables(connection, root, tables, files, simulated)
    views.create_analyst_views(connection, views.SIMULATED_LABEL * simulated, view_settings)


class _Stream:
    """Hands DuckDB a frame as a bare Arrow stream; given the frame itself, it would import pyarrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)
