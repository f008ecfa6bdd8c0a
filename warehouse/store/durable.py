"""File operations whose effect survives a crash."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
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
