"""File operations whose effect survives a crash."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl


def sync(path: Path) -> None:
    """Flush a file, or a folder's list of names, to the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_parquet(rows: pl.DataFrame, target: Path) -> None:
    """Write ``data/<table>/<partition>/<file>``, and flush it with the folders that lead to it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        try:
            rows.write_parquet(file, compression_level=1)
        except pl.exceptions.ComputeError as error:
            raise OSError(str(error)) from error
    for written in (target, *target.parents[:3]):
        sync(written)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which takes the target's place only when it is whole."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".draft-") as folder:
        draft = Path(folder) / target.name
        yield draft
        sync(draft)
        draft.replace(target)


def install(draft: Path, database: Path) -> None:
    """Put a closed DuckDB file in another's place, read-only."""
    sync(draft)
    draft.chmod(0o444)
    # A log left by someone who opened the file for writing would be replayed into the new one.
    log_of(database).unlink(missing_ok=True)
    draft.replace(database)
    # Readers may have the new file already, so a failure here must not pass for "nothing was published".
    with suppress(OSError):
        sync(database.parent)


def log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def remove_database(database: Path) -> None:
    for path in database.parent.glob(database.name + "*"):
        if path.is_file():
            path.unlink()
