"""Atomic publishing: write new files, then swap in an edited copy of the catalogue."""

import json
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import duckdb
import polars as pl
from filelock import FileLock

from warehouse.contract import ContractError, validated
from warehouse.dates import utc_now
from warehouse.errors import CreditmillError
from warehouse.store import catalogue, durable
from warehouse.store.connection import Connection, attached
from warehouse.store.records import FILES, RECORDS
from warehouse.store.snapshot import Snapshot
from warehouse.table import Table

_HEADER_BYTES = 3 * 4096  # DuckDB counts its checkpoints here, which tells apart files of the same instant
_last_read: tuple[object, tuple[str, Snapshot]] | None = None


@dataclass(frozen=True)
class Part:
    """The new rows of one partition. ``partition`` is an as-of date, a feed's name, or None."""

    table: Table
    rows: pl.DataFrame
    partition: date | str | None = None


class Store:
    """The warehouse of one workspace. Each of ``tables`` has a view; any other table is stored unseen."""

    def __init__(
        self,
        root: Path,
        tables: Sequence[Table],
        *,
        simulated: bool = False,
        view_settings: Mapping[str, object] | None = None,
    ) -> None:
        self.root = root.resolve()
        self.tables = tuple(tables)
        self.simulated = simulated
        self.view_settings = view_settings or {}
        self.path = self.root / "warehouse.duckdb"
        self._signature = catalogue.link_signature(self.root, self.tables, simulated, self.view_settings)

    def open(self) -> None:
        """Create the catalogue, or relink its views if the workspace has moved or the release is new."""
        if "?" in str(self.root):
            raise CreditmillError(f"DuckDB cannot write under {self.root}; rename the folder without the '?'")
        if not self.path.exists() or self._state()[0] != self._signature:
            self.publish()

    def connect(self) -> Connection:
        """A read-only connection to the warehouse as it is now."""
        try:
            return attached(self.path)
        except duckdb.Error as error:
            raise CreditmillError(f"cannot open {self.path}: {error}") from None

    def lock(self, name: str) -> FileLock:
        """An operating-system lock, which a killed process gives up."""
        return FileLock(self.root / ".locks" / name)

    def snapshot(self) -> Snapshot:
        return self._state()[1]

    def _state(self) -> tuple[str, Snapshot]:
        """What the views were linked for, and the records; read again only when the file is another."""
        global _last_read
        with self.path.open("rb") as file:
            stat = os.fstat(file.fileno())
            identity = (self.path, stat.st_ino, stat.st_mtime_ns, file.read(_HEADER_BYTES))
        if (known := _last_read) is None or known[0] != identity:
            with self.connect() as connection:
                linked_as = catalogue.info(connection, self.path)["linked_as"]
                records = {t.name: pl.DataFrame(connection.sql(catalogue.current(t))) for t in RECORDS}
            known = _last_read = (identity, (linked_as, Snapshot(self.root, records)))
        return known[1]

    def publish(
        self, parts: Sequence[Part] = (), records: Mapping[Table, pl.DataFrame] | None = None
    ) -> None:
        """Validate ``parts`` and make them and ``records`` live together, or change nothing."""
        parts = [Part(part.table, part.table.conform(part.rows), part.partition) for part in parts]
        files = FILES.frame([file_entry(part) for part in parts])
        written = [
            (part.rows, self.root / path) for part, path in zip(parts, files["path"], strict=True) if path
        ]
        try:
            # No reader knows of the new files yet, so they can be written while they are checked.
            with self._writing(), ThreadPoolExecutor(1) as meanwhile:
                writes = [
                    meanwhile.submit(durable.write_parquet, rows.clone(), target) for rows, target in written
                ]
                _validate(parts)
                for write in writes:
                    write.result()
            with self.editing() as (connection, now):
                live = pl.DataFrame(connection.sql(catalogue.current(FILES)))
                for table, rows in {FILES: _not_outdated(files, live), **(records or {})}.items():
                    if rows.height:
                        catalogue.upsert(connection, table, table.conform(rows), now)
                touched = {part.table.name for part in parts}
                self._relink(connection, [table for table in self.tables if table.name in touched])
        except (CreditmillError, ContractError):
            for _, target in written:
                target.unlink(missing_ok=True)
            raise

    @contextmanager
    def editing(self) -> Iterator[tuple[Connection, datetime]]:
        """Edit a private copy of the catalogue under the lock, then rename it into place."""
        draft = self.root / ".warehouse-draft.duckdb"
        with self._writing(), self.lock("catalogue"):
            _remove_database(draft)
            try:
                exists = self.path.exists()
                if exists:
                    shutil.copyfile(self.path, draft)
                with attached(draft, writable=True) as connection:
                    now = utc_now()
                    connection.begin()
                    if not exists:
                        catalogue.create(connection, now)
                    catalogue.info(connection, self.path)
                    yield connection, now
                    connection.commit()
                    # Closing would checkpoint too, but would hide a failure to write.
                    connection.execute("CHECKPOINT warehouse")
                durable.sync(draft)
                draft.chmod(0o444)
                # A log left by someone who opened the file for writing would be replayed into the new one.
                _log_of(self.path).unlink(missing_ok=True)
                draft.replace(self.path)
            finally:
                _remove_database(draft)
        durable.sync(self.root)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise CreditmillError(
                f"could not write to {self.root}, so nothing was published: {error}"
            ) from None

    def _relink(self, connection: Connection, touched: Sequence[Table]) -> None:
        moved = catalogue.info(connection, self.path)["linked_as"] != self._signature
        if moved:
            catalogue.link_all(connection, self.root, self.tables, self.simulated, self.view_settings)
            connection.execute(
                "UPDATE warehouse_info SET linked_as = ?, simulated = ?", [self._signature, self.simulated]
            )
        elif touched:
            live = pl.DataFrame(connection.sql(catalogue.current(FILES)))
            catalogue.link_tables(connection, self.root, touched, live, self.simulated)


def file_entry(part: Part) -> Mapping[str, object]:
    """The part's row in the list of files, with a path that no other file has."""
    as_of = part.partition if isinstance(part.partition, date) else None
    whole = part.table.partitioning in ("none", "latest")
    key = "all" if whole else str(part.partition)
    folder = f"as_of={key}" if as_of and not whole else key
    return {
        "table_name": part.table.name,
        "partition_key": key,
        "path": f"data/{part.table.name}/{folder}/{uuid.uuid4().hex}.parquet" if part.rows.height else None,
        "row_count": part.rows.height,
        "column_names": json.dumps(part.rows.columns),
        "as_of": as_of,
    }


def _validate(parts: Sequence[Part]) -> None:
    """Each table's partitions are checked in one pass."""
    for table in dict.fromkeys(part.table for part in parts):
        validated(table, pl.concat([part.rows for part in parts if part.table is table], how="diagonal"))


def _not_outdated(files: pl.DataFrame, live: pl.DataFrame) -> pl.DataFrame:
    """Of a table that keeps only its latest as-of date, drop a file older than the live one."""
    published = live.select(*FILES.key, live_as_of="as_of")
    newest = files.sort("as_of").unique(FILES.key, keep="last").join(published, on=FILES.key, how="left")
    return newest.filter((pl.col("as_of") >= pl.col("live_as_of")).fill_null(True)).drop("live_as_of")


def _log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def _remove_database(database: Path) -> None:
    for path in database.parent.glob(database.name + "*"):
        if path.is_file():
            path.unlink()
