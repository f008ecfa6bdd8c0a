"""Whether a stored file still holds the bytes that were published."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import polars as pl

from warehouse.errors import CreditmillError

REMEDY = "run `creditmill repair`"


class Damaged(CreditmillError):
    """Something stored is missing, or is not as it was written."""


def sha256_of(path: Path) -> str:
    """A process hashes a file again only after it has been written to."""
    stat = path.stat()
    return _sha256(path, (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))


@lru_cache(maxsize=100_000)
def _sha256(path: Path, _stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum_fault(path: Path, sha256: str) -> str | None:
    """What is wrong with a file, in words that follow its name."""
    try:
        return None if sha256_of(path) == sha256 else "does not match its checksum"
    except (FileNotFoundError, NotADirectoryError):
        return "is missing"
    except OSError as error:
        return f"cannot be read ({error.strerror})"


def file_fault(root: Path, entry: Mapping[str, Any]) -> str | None:
    """The fault of a file in ``data_files``. One from before checksums were kept is read through instead."""
    path = root / entry["path"]
    if entry["sha256"]:
        return checksum_fault(path, entry["sha256"])
    if not path.exists():
        return "is missing"
    try:
        rows = pl.scan_parquet(path, glob=False, hive_partitioning=False).collect().height
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return "cannot be read as Parquet"
    return None if rows == entry["row_count"] else f"has {rows:,} rows, not {entry['row_count']:,}"


def damaged(root: Path, files: pl.DataFrame) -> pl.DataFrame:
    """Those of some rows of ``data_files`` whose file is damaged, with what is wrong in ``damage``."""
    files = files.drop_nulls("path")
    faults = [file_fault(root, entry) for entry in files.iter_rows(named=True)]
    return files.with_columns(damage=pl.Series(faults, dtype=pl.String)).drop_nulls("damage")


def describe(entry: Mapping[str, Any]) -> str:
    """A row of ``damaged`` as a sentence."""
    partition = "" if entry["partition_key"] == "all" else f" ({entry['partition_key']})"
    return f"{entry['table_name']}{partition}: {entry['path']} {entry['damage']}"
