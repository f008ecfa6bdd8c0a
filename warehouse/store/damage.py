"""Find what is damaged among the stored files, and restore what has a sound copy."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import polars as pl

from warehouse.dates import utc_now
from warehouse.store import catalogue, durable, spare
from warehouse.store.checksums import checksum_fault, damaged, sha256_of
from warehouse.store.records import FILES
from warehouse.store.store import Store

_CHECKED = ".locks/checked"
_CLOCK_SLACK_SECONDS = 2


def catalogue_fault(store: Store) -> str | None:
    """What is wrong with the catalogue or its spare, as a sentence. It takes no lock."""
    while True:
        before = _inode(store.path)
        fault = _catalogue_fault(store.path)
        if not fault or _inode(store.path) == before:  # else a publish came between the two readings
            return fault


def _inode(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


def _catalogue_fault(path: Path) -> str | None:
    if fault := spare.unusable(path):
        return f"{path.name} {fault}"
    if not path.exists():
        return None
    if durable.log_of(path).exists():
        return f"{path.name} has been opened for writing, which left {durable.log_of(path).name}"
    own = spare.spare_of(path)
    if not own.exists() and any(own.parent.glob("*.duckdb")):
        return f"{path.name} does not match its checksum"
    fault = checksum_fault(own, own.stem)
    return f"the catalogue's spare in {spare.FOLDER} {fault}" if fault and spare.is_due(path) else None


def restore_catalogue(store: Store) -> str | None:
    """Put the spare in place of a catalogue that is lost, changed or older. Says what it did, if anything."""
    with store.lock("catalogue"):
        fault = spare.unusable(store.path)
        if not fault and (not store.path.exists() or spare.spare_of(store.path).exists()):
            return None
        copy = spare.newest_sound(store.root)
        if not copy or not (fault or _published(copy) >= _published(store.path)):
            return None
        draft = store.root / ".warehouse-draft.duckdb"
        durable.remove_database(draft)
        shutil.copyfile(copy, draft)
        aside = set_aside(store)
        durable.install(draft, store.path)
    kept = f"; the damaged file is kept as {aside.name}" if aside else ""
    return (
        f"{store.path.name} {fault or 'was changed'}; it is restored from its spare, with its history{kept}"
    )


def _published(database: Path) -> datetime:
    return spare.last_published(database) or datetime.min


def set_aside(store: Store) -> Path | None:
    if not store.path.exists():
        return None
    return store.path.rename(store.root / f"warehouse.damaged-{utc_now():%Y%m%d-%H%M%S-%f}")


def start_catalogue(store: Store) -> None:
    """An empty catalogue, in place of one that is lost with its spare. The data files stay."""
    with store.lock("catalogue"):
        set_aside(store)
        with store.editing_copy(draft := store.root / ".warehouse-draft.duckdb"):
            pass
        durable.install(draft, store.path)
    store.publish()


def every_file(store: Store) -> pl.DataFrame:
    """The live files, and the replaced ones that ``sql --at`` reads."""
    return _every_file(store, sha256_of(store.path))


@lru_cache(maxsize=1)
def _every_file(store: Store, _checksum: str) -> pl.DataFrame:
    with store.connect() as connection:
        return pl.DataFrame(connection.sql(catalogue.every_file()))


def damaged_files(store: Store) -> pl.DataFrame:
    """Every damaged file but the replaced ones that a repair has already given up."""
    wanted = pl.col("replaced_at").is_null() | pl.col("damage").is_null()
    found = damaged(store.root, every_file(store).filter(wanted))
    # A run may have collected a replaced file meanwhile.
    return found.join(every_file(store), on="path", how="semi") if found.height else found


def newly_damaged_files(store: Store) -> pl.DataFrame:
    """The live files' damage that shows without reading them all. If there is none, the time is noted."""
    begun = store.root / ".locks" / "checking"
    with suppress(OSError):
        begun.touch()
    found = newly_damaged(store.root, store.snapshot().records(FILES))
    if found.is_empty():
        with suppress(OSError):
            begun.replace(store.root / _CHECKED)
    return found


def newly_damaged(root: Path, files: pl.DataFrame) -> pl.DataFrame:
    """The damage among those files that are gone, marked, or written to since the last sound check."""
    marker, files = root / _CHECKED, files.drop_nulls("path")
    since = marker.stat().st_mtime - _CLOCK_SLACK_SECONDS if marker.exists() else 0
    touched = pl.Series([_changed_at(root / path) >= since for path in files["path"]], dtype=pl.Boolean)
    return damaged(root, files.filter(touched | files["damage"].is_not_null()))


def _changed_at(path: Path) -> float:
    try:
        return path.stat().st_ctime
    except OSError:
        return float("inf")


def restore_from_copies(store: Store, files: pl.DataFrame, backups: Sequence[Path] = ()) -> pl.DataFrame:
    """Those of some damaged files that were put back, from a backup or from a file with the same checksum."""
    twins = every_file(store).filter(pl.col("sha256").is_in(files["sha256"].implode()))
    restored = [
        bool(sha256)
        and restore_file(
            store,
            store.root / path,
            sha256,
            [
                folder / twin
                for folder in (*backups, store.root)
                for twin in twins.filter(sha256=sha256)["path"]
            ],
        )
        for path, sha256 in files.select("path", "sha256").rows()
    ]
    return files.filter(pl.Series(restored, dtype=pl.Boolean))


def restore_file(store: Store, target: Path, sha256: str, candidates: Sequence[Path]) -> bool:
    copy = next((path for path in candidates if not checksum_fault(path, sha256)), None)
    if copy:
        store.keep(copy.read_bytes(), target)
    return copy is not None


def record_damage(store: Store, found: pl.DataFrame) -> None:
    """Mark the damaged files, so that a query of one fails and misreads nothing; unmark the mended ones."""
    known = every_file(store)
    marked = known.drop_nulls("damage")
    mended = marked.join(damaged(store.root, marked), on="path", how="anti")
    new = found.join(known.filter(pl.col("damage").is_null()), on="path", how="semi")
    columns = ["table_name", "path", "damage"]
    changes = pl.concat(
        [new.select(columns), mended.with_columns(damage=pl.lit(None, pl.String)).select(columns)]
    )
    if changes.height:
        store.mark(changes)
