"""One consistent state of the warehouse, for reading with polars."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

import polars as pl

from warehouse.store.checksums import REMEDY, Damaged, describe, file_fault
from warehouse.store.records import FILES, LOADS
from warehouse.table import Table


@dataclass(frozen=True)
class Snapshot:
    """The current rows of the record tables at one moment. Later publishes do not change it."""

    root: Path
    _records: Mapping[str, pl.DataFrame]
    _files: dict[str, pl.DataFrame] = field(default_factory=dict, compare=False)
    _loads: dict[tuple[str, ...], pl.DataFrame] = field(default_factory=dict, compare=False)

    def records(self, table: Table) -> pl.DataFrame:
        return self._records[table.name]

    def updated(self, table: Table, rows: pl.DataFrame) -> "Snapshot":
        """This state with some records published on top."""
        both = pl.concat([self.records(table), table.conform(rows)], how="diagonal")
        return Snapshot(self.root, {**self._records, table.name: both.unique(table.key, keep="last")})

    def files(self, table: Table) -> pl.DataFrame:
        if (files := self._files.get(table.name)) is None:
            own = self.records(FILES).filter(pl.col("table_name") == table.name)
            files = self._files[table.name] = own.sort("partition_key")
        return files

    def row_count(self, table: Table) -> int:
        return int(self.files(table)["row_count"].sum())

    def read(
        self,
        table: Table,
        days: Sequence[date] | None = None,
        columns: Sequence[str] | None = None,
        where: pl.Expr | None = None,
    ) -> pl.DataFrame:
        """The table's rows, or those of some as-of dates; all its columns, or some."""
        files = self.files(table)
        if days is not None:
            files = files.filter(pl.col("as_of").is_in(list(days)))
        return self.read_files(table, files, columns, where)

    def read_files(
        self,
        table: Table,
        files: pl.DataFrame,
        columns: Sequence[str] | None = None,
        where: pl.Expr | None = None,
    ) -> pl.DataFrame:
        """The rows of some of the table's ``files``. What ``where`` rules out is mostly not read at all."""
        self.require_sound(files)
        wanted = pl.all() if columns is None else pl.selectors.by_name(columns, require_all=False)
        frames = [table.empty() if columns is None else table.empty().select(wanted)]
        for path, names in zip(files["path"], files["column_names"], strict=True):
            if path is None:
                continue
            rows = pl.scan_parquet(self.root / path, glob=False, hive_partitioning=False)
            if where is not None:
                absent = [column for column in table.columns if column.name not in json.loads(names)]
                rows = rows.with_columns(pl.lit(None, c.dtype).alias(c.name) for c in absent).filter(where)
            frames.append(rows.select(wanted).collect())
        return pl.concat(frames, how="diagonal")

    def require_sound(self, files: pl.DataFrame) -> None:
        for entry in files.iter_rows(named=True):
            if entry["path"] and (fault := file_fault(self.root, entry)):
                raise Damaged(f"{describe(entry | {'damage': fault})}; {REMEDY}")

    def without(self, files: pl.DataFrame) -> "Snapshot":
        """This state as if some rows of ``data_files`` had never been published."""
        if files.is_empty():
            return self
        left = self.records(FILES).join(files, on=FILES.key, how="anti")
        return Snapshot(self.root, {**self._records, FILES.name: left})

    def loads(self, *statuses: str) -> pl.DataFrame:
        if (loads := self._loads.get(statuses)) is None:
            loads = self.records(LOADS).filter(pl.col("status").is_in(statuses)).sort("feed", "file")
        return self._loads.setdefault(statuses, loads)

    def present_feeds(self) -> frozenset[str]:
        """The feeds that have a loaded file, even one with only its header."""
        return self._present_feeds

    @cached_property
    def _present_feeds(self) -> frozenset[str]:
        kept = self.records(LOADS).filter(pl.col("loaded_sha256").is_not_null())
        return frozenset(kept["feed"])
