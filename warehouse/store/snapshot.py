"""One consistent state of the warehouse, for reading with polars."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from warehouse.store.checksums import REMEDY, Damaged, damaged, describe
from warehouse.store.records import FILES, LOADS
from warehouse.table import Table


@dataclass(frozen=True)
class Snapshot:
    """The current rows of the record tables at one moment. Later publishes do not change it."""

    root: Path
    _records: Mapping[str, pl.DataFrame]

    def records(self, table: Table) -> pl.DataFrame:
        return self._records[table.name]

    def updated(self, table: Table, rows: pl.DataFrame) -> "Snapshot":
        """This state with some records published on top."""
        both = pl.concat([self.records(table), table.conform(rows)], how="diagonal")
        return Snapshot(self.root, {**self._records, table.name: both.unique(table.key, keep="last")})

    def files(self, table: Table) -> pl.DataFrame:
        return self.records(FILES).filter(pl.col("table_name") == table.name).sort("partition_key")

    def row_count(self, table: Table) -> int:
        return int(self.files(table)["row_count"].sum())

    def read(
        self, table: Table, days: Sequence[date] | None = None, columns: Sequence[str] | None = None
    ) -> pl.DataFrame:
        """The table's rows, or those of some as-of dates; all its columns, or some."""
        files = self.files(table)
        if days is not None:
            files = files.filter(pl.col("as_of").is_in(list(days)))
        if (found := damaged(self.root, files)).height:
            raise Damaged(f"{describe(found.row(0, named=True))}; {REMEDY}")
        wanted = pl.all() if columns is None else pl.selectors.by_name(columns, require_all=False)
        frames = [
            pl.scan_parquet(self.root / path, glob=False, hive_partitioning=False).select(wanted).collect()
            for path in files["path"].drop_nulls()
        ]
        return pl.concat([table.empty().select(wanted), *frames], how="diagonal")

    def without(self, files: pl.DataFrame) -> "Snapshot":
        """This state as if some rows of ``data_files`` had never been published."""
        if files.is_empty():
            return self
        left = self.records(FILES).join(files, on=FILES.key, how="anti")
        return Snapshot(self.root, {**self._records, FILES.name: left})

    def loads(self, *statuses: str) -> pl.DataFrame:
        return self.records(LOADS).filter(pl.col("status").is_in(statuses)).sort("feed", "file")

    def present_feeds(self) -> frozenset[str]:
        """The feeds that have a loaded file, even one with only its header."""
        kept = self.records(LOADS).filter(pl.col("loaded_sha256").is_not_null())
        return frozenset(kept["feed"])
