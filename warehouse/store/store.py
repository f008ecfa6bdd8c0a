"""Atomic publishing: write new files, then swap in an edited copy of the catalogue."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import duckdb
import polars as pl
from filelock import FileLock

from warehouse.contract import ContractError, validated
from warehouse.dates import utc_now
from warehouse.errors import CreditmillError
from warehouse.store import catalogue, durable, spare
from warehouse.store.checksums import REMEDY, Damaged, damaged
from warehouse.store.connection import Connection, attached, briefly_attached
from warehouse.store.entries import Part, file_entry, is_further_part, not_outdated, with_checksums
from warehouse.store.records import FILES, RECORDS
from warehouse.store.snapshot import Snapshot
from warehouse.table import Table

_HEADER_BYTES = 3 * 4096  # DuckDB counts its checkpoints here, which tells apart files of the same instant
_last_read: tuple[object, tuple[str, Snapshot]] | None = None


class Unwritable(CreditmillError):
    """The disk is full or read-only, or the user may not write there."""


class _UnreadableFile(Exception):
    """A view could not be made, most likely over a damaged file."""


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
        self._private: tempfile.TemporaryDirectory[str] | None = None

    def open(self) -> None:
        """Create the catalogue, or relink its views if the workspace has moved or the release is new.

        Where nothing can be written, a private copy of the catalogue is relinked and read instead.
        """
        if "?" in str(self.root):
            raise CreditmillError(f"DuckDB cannot write under {self.root}; rename the folder without the '?'")
        if not self.path.exists() or self._state()[0] != self._signature:
            try:
                self.publish()
            except Unwritable:
                if not self.path.exists():
                    raise
                self._relink_privately()

    def connect(self) -> Connection:
        """A read-only connection to the warehouse as it is now."""
        try:
            return attached(self._read_from)
        except duckdb.Error as error:
            self._refuse_damaged_catalogue()
            raise CreditmillError(f"cannot open {self.path}: {error}") from None

    def lock(self, name: str) -> FileLock:
        """An operating-system lock, which a killed process gives up."""
        return FileLock(self.root / ".locks" / name)

    def snapshot(self) -> Snapshot:
        return self._state()[1]

    def keep(self, data: bytes, target: Path) -> None:
        """Write a file that stands beside the tables, whole or not at all."""
        with self._writing(), durable.replacing(target) as draft:
            draft.write_bytes(data)

    @property
    def _read_from(self) -> Path:
        return Path(self._private.name, self.path.name) if self._private else self.path

    def _state(self) -> tuple[str, Snapshot]:
        """What the views were linked for, and the records; read again only when the file is another."""
        global _last_read
        try:
            with self._read_from.open("rb") as file:
                stat = os.fstat(file.fileno())
                identity = (self._read_from, stat.st_ino, stat.st_ctime_ns, file.read(_HEADER_BYTES))
            if (known := _last_read) is None or known[0] != identity:
                with briefly_attached(self._read_from) as connection:
                    linked_as = catalogue.info(connection, self.path)["linked_as"]
                    records = {t.name: pl.DataFrame(connection.sql(catalogue.current(t))) for t in RECORDS}
                known = _last_read = (identity, (linked_as, Snapshot(self.root, records)))
        except Exception as error:
            self._refuse_damaged_catalogue()
            if isinstance(error, duckdb.IOException):
                raise CreditmillError(f"cannot open {self.path}: {error}") from None
            raise
        return known[1]

    def _refuse_damaged_catalogue(self) -> None:
        if fault := spare.unusable(self.path):
            raise Damaged(f"{self.path} {fault}; {REMEDY}") from None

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
                files = with_checksums(self.root, files)

            def edit(connection: Connection, now: datetime) -> None:
                live = pl.DataFrame(connection.sql(catalogue.current(FILES)))
                for table, rows in {FILES: not_outdated(files, live), **(records or {})}.items():
                    if rows.height:
                        catalogue.upsert(connection, table, table.conform(rows), now)
                if any(map(is_further_part, parts)):
                    catalogue.migrate(connection)

            self._commit(self.editing, edit, {part.table.name for part in parts})
        except (CreditmillError, ContractError):
            for _, target in written:
                if target.exists():
                    target.unlink()
            raise

    def mark(self, files: pl.DataFrame) -> None:
        """Record the ``damage`` of some stored files, or with a null that it is mended."""
        self._commit(
            self.editing,
            lambda connection, _: catalogue.annotate(connection, files, "damage"),
            set(files["table_name"]),
        )

    def _commit(self, editing: Callable, edit: Callable[..., None], touched: set[str]) -> None:
        """Edit, and relink the touched tables. If a damaged file is in the way, mark it and go round it."""
        try:
            with editing() as (connection, now):
                edit(connection, now)
                self._relink(connection, touched)
        except _UnreadableFile:
            with editing() as (connection, now):
                edit(connection, now)
                found = damaged(self.root, pl.DataFrame(connection.sql(catalogue.current(FILES))))
                catalogue.annotate(connection, found, "damage")
                self._link(connection, touched | set(found["table_name"]))

    @contextmanager
    def editing(self) -> Iterator[tuple[Connection, datetime]]:
        """Edit a private copy of the catalogue under the lock, then rename it into place."""
        draft = self.root / ".warehouse-draft.duckdb"
        with self._writing(), self.lock("catalogue"):
            self._refuse_damaged_catalogue()
            is_new = not self.path.exists()
            try:
                with self.editing_copy(draft) as opened:
                    yield opened
                # An empty catalogue has nothing to lose, and a spare alone would pass for a loss.
                copy = None if is_new else spare.write(draft)
                durable.install(draft, self.path)
            finally:
                durable.remove_database(draft)
            self._private = None
            if copy:
                spare.remove_all_but(copy)

    @contextmanager
    def editing_copy(self, draft: Path) -> Iterator[tuple[Connection, datetime]]:
        """Edit a copy of the catalogue, or a new one, and leave it closed at ``draft``."""
        durable.remove_database(draft)
        if exists := self.path.exists():
            shutil.copyfile(self.path, draft)
        with briefly_attached(draft, writable=True) as connection:
            now = utc_now()
            if not exists:
                catalogue.create(connection, now)
            if catalogue.info(connection, self.path)["linked_as"] != self._signature:
                catalogue.upgrade(connection, self.root)
            connection.begin()
            yield connection, now
            connection.commit()
            # Closing would checkpoint too, but would hide a failure to write.
            connection.execute("CHECKPOINT warehouse")

    def _relink_privately(self) -> None:
        private = tempfile.TemporaryDirectory(prefix="creditmill-")
        with self._writing():
            self._commit(
                lambda: self.editing_copy(Path(private.name, self.path.name)), lambda *_: None, set()
            )
        self._private = private

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise Unwritable(f"could not write to {self.root}, so nothing was published: {error}") from None

    def _relink(self, connection: Connection, touched: set[str]) -> None:
        try:
            self._link(connection, touched)
        except (duckdb.Error, UnicodeError) as error:
            raise _UnreadableFile from error

    def _link(self, connection: Connection, touched: set[str]) -> None:
        if catalogue.info(connection, self.path)["linked_as"] != self._signature:
            catalogue.link_all(connection, self.root, self.tables, self.simulated, self.view_settings)
            connection.execute(
                "UPDATE warehouse_info SET linked_as = ?, simulated = ?", [self._signature, self.simulated]
            )
        elif tables := [table for table in self.tables if table.name in touched]:
            live = pl.DataFrame(connection.sql(catalogue.current(FILES)))
            catalogue.link_tables(connection, self.root, tables, live, self.simulated)


def _validate(parts: Sequence[Part]) -> None:
    """Each table's partitions are checked in one pass."""
    for table in dict.fromkeys(part.table for part in parts):
        validated(table, pl.concat([part.rows for part in parts if part.table is table], how="diagonal"))
