"""A consistent copy of a workspace, made while runs write."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import polars as pl

from warehouse.errors import CreditmillError, UsageError
from warehouse.store import catalogue, durable, spare
from warehouse.store.checksums import REMEDY, Damaged, describe, file_fault
from warehouse.store.connection import attached
from warehouse.store.retention import COLLECTING
from warehouse.store.store import Store


def back_up(store: Store, target: Path, beside: Sequence[str]) -> Store:
    """Copy one state of the catalogue, the files that it lists, and the files and folders named ``beside``.

    The copy is a workspace. It appears under its name only when it is whole and matches its checksums.
    """
    target = target.expanduser().resolve()
    if target == store.root or store.root in target.parents:
        raise UsageError(f"{target} is within the workspace; name a folder outside it")
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise UsageError(f"{target} is not empty; name a new folder")
    if any((store.root / name).resolve() in target.parents for name in beside):
        raise UsageError(f"{target} is within a folder that is to be copied; name another")
    target.mkdir(parents=True, exist_ok=True)
    try:
        with _nothing_collected(store), tempfile.TemporaryDirectory(dir=target, prefix=".draft-") as scratch:
            draft = Path(scratch)
            _copy_store(store, draft)
            for name in beside:
                _copy(store.root / name, draft / name)
            # The folder itself may be a mount point. What makes it a workspace, the first name, comes last.
            for path in sorted(draft.iterdir(), key=lambda path: path.name == beside[0]):
                path.rename(target / path.name)
        durable.sync(target)
    except OSError as error:
        raise CreditmillError(f"could not back up to {target}: {error}") from None
    copy = Store(target, store.tables, simulated=store.simulated, view_settings=store.view_settings)
    copy.open()
    return copy


@contextmanager
def _nothing_collected(store: Store) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):  # a read-only workspace
            stack.enter_context(store.lock(COLLECTING))
        yield


def _copy_store(store: Store, draft: Path) -> None:
    database = draft / store.path.name
    _copy(store.path, database)  # a publish replaces the file, and never writes into it
    if fault := spare.unusable(database):
        raise Damaged(f"{store.path} {fault}, so no backup was made; {REMEDY}")
    with attached(database) as connection:
        files = pl.DataFrame(connection.sql(catalogue.every_file()))
    if "sha256" not in files.columns:  # an earlier release's workspace, on a disk that is read-only
        files = files.with_columns(sha256=None, damage=None)
    for entry in files.filter(pl.col("replaced_at").is_null() | pl.col("damage").is_null()).to_dicts():
        _copy(store.root / entry["path"], draft / entry["path"])
        if fault := file_fault(draft, entry):
            raise Damaged(f"{describe(entry | {'damage': fault})}, so no backup was made; {REMEDY}")


def _copy(source: Path, target: Path) -> None:
    """Links are followed. Hidden files, which are drafts, are left out, as is one that has just gone."""
    if source.is_dir():
        target.mkdir(parents=True, exist_ok=True)
        above = {parent.resolve() for parent in source.parents}
        for child in source.iterdir() if source.resolve() not in above else ():
            if not child.name.startswith("."):
                _copy(child, target / child.name)
        durable.sync(target)
    elif source.is_file():
        target.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            shutil.copyfile(source, target)
            durable.sync(target)
