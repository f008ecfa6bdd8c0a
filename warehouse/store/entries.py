"""A new partition's file, and its row in ``data_files``."""

import json
import uuid
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from warehouse.store.checksums import sha256_of
from warehouse.store.records import FILES
from warehouse.table import Table

# The partition of a table that has only one, and the folder of all the parts of a feed.
WHOLE = "all"


@dataclass(frozen=True)
class Part:
    """The new rows of one partition. ``partition`` is an as-of date, a feed's name, a part's, or None."""

    table: Table
    rows: pl.DataFrame
    partition: date | str | None = None


def is_further_part(part: Part) -> bool:
    """Whether it is one of several files of a table without partitions, which format 1 does not have."""
    return part.table.partitioning == "none" and isinstance(part.partition, str) and part.partition != WHOLE


def file_entry(part: Part) -> dict[str, object]:
    """The part's row in the list of files, with a path that no other file has."""
    as_of = part.partition if isinstance(part.partition, date) else None
    whole = part.table.partitioning in ("none", "latest")
    key = WHOLE if whole and not isinstance(part.partition, str) else str(part.partition)
    folder = WHOLE if whole else f"as_of={key}" if as_of else key
    return {
        "table_name": part.table.name,
        "partition_key": key,
        "path": f"data/{part.table.name}/{folder}/{uuid.uuid4().hex}.parquet" if part.rows.height else None,
        "row_count": part.rows.height,
        "column_names": json.dumps(part.rows.columns),
        "as_of": as_of,
    }


def with_checksums(root: Path, files: pl.DataFrame) -> pl.DataFrame:
    checksums = [path and sha256_of(root / path) for path in files["path"]]
    return files.with_columns(sha256=pl.Series(checksums, dtype=pl.String))


def not_outdated(files: pl.DataFrame, live: pl.DataFrame) -> pl.DataFrame:
    """Of a table that keeps only its latest as-of date, drop a file older than the live one."""
    published = live.select(*FILES.key, live_as_of="as_of")
    newest = files.sort("as_of").unique(FILES.key, keep="last").join(published, on=FILES.key, how="left")
    return newest.filter((pl.col("as_of") >= pl.col("live_as_of")).fill_null(True)).drop("live_as_of")
