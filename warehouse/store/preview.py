"""A store whose publishes only it can see, to learn what a load would change."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl
from filelock import FileLock

from warehouse.store.checksums import sha256_of
from warehouse.store.entries import Part, file_entry
from warehouse.store.records import FILES
from warehouse.store.snapshot import Snapshot
from warehouse.store.store import Store
from warehouse.table import Table


class PreviewStore(Store):
    """Starts from the real store's present state, and writes to ``scratch`` alone."""

    def __init__(self, store: Store, scratch: Path) -> None:
        super().__init__(
            store.root, store.tables, simulated=store.simulated, view_settings=store.view_settings
        )
        self._scratch = scratch
        self._seen = store.snapshot()

    def lock(self, name: str) -> FileLock:
        return FileLock(self._scratch / name)

    def snapshot(self) -> Snapshot:
        return self._seen

    def keep(self, data: bytes, target: Path) -> None:
        pass

    def publish(
        self, parts: Sequence[Part] = (), records: Mapping[Table, pl.DataFrame] | None = None
    ) -> None:
        entries = [file_entry(part) for part in parts]
        for part, entry in zip(parts, entries, strict=True):
            if entry["path"]:
                path = self._scratch / Path(str(entry["path"])).name
                with path.open("wb") as file:
                    part.table.conform(part.rows).write_parquet(file)
                entry |= {"path": str(path), "sha256": sha256_of(path)}
        for table, rows in {FILES: FILES.frame(entries), **(records or {})}.items():
            self._seen = self._seen.updated(table, rows)
