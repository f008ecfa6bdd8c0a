"""Collect what was replaced longer ago than the retention period."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import polars as pl
from filelock import Timeout

from warehouse.dates import utc_now
from warehouse.store import catalogue
from warehouse.store.connection import Connection, briefly_attached
from warehouse.store.entries import WHOLE
from warehouse.store.records import FILES, RECORDS
from warehouse.store.store import Store

COLLECTING = "collecting"
# A file that no record lists may belong to a publish that is still under way.
_ORPHAN_AGE = timedelta(days=1)
_BETWEEN_SWEEPS = timedelta(days=7)
_DATA_FILES = "data/*/*/" + "[0-9a-f]" * 32 + ".parquet"


def collect(store: Store, retention_days: float) -> int:
    """Forget old records, then delete their files and those of killed runs. Returns the files deleted."""
    try:
        with store.lock(COLLECTING).acquire(timeout=0):
            return _collect(store, retention_days)
    except Timeout:  # a backup is reading them, or another run is collecting
        return 0


def _collect(store: Store, retention_days: float) -> int:
    cutoff = utc_now() - timedelta(days=retention_days)
    with briefly_attached(store.path) as connection:
        created_at = catalogue.info(connection, store.path)["created_at"]
        listed_before = _listed(connection)
        any_expired = any(
            connection.execute(
                f"FROM history.{table.name} WHERE replaced_at < ? LIMIT 1", [cutoff]
            ).fetchall()
            for table in RECORDS
        )
    listed = listed_before
    if any_expired:
        with store.editing() as (connection, _):
            for table in RECORDS:
                connection.execute(f"DELETE FROM history.{table.name} WHERE replaced_at < ?", [cutoff])
            connection.execute("UPDATE warehouse_info SET history_from = greatest(history_from, ?)", [cutoff])
            listed = _listed(connection)
    doomed = [store.root / name for name in listed_before - listed] + _orphans(
        store, listed_before, created_at
    )
    for path in doomed:
        for cache in path.parent.glob(cache_beside(path, "*").name) if path.parent.name == WHOLE else ():
            cache.unlink(missing_ok=True)
        path.unlink(missing_ok=True)
    return len(doomed)


def cache_beside(part: Path, name: str) -> Path:
    """Where to keep something computed from a feed's file. It is deleted with the file."""
    return part.with_name(f".{part.stem}.{name}.cache")


def _orphans(store: Store, listed: set[str], created_at: datetime) -> list[Path]:
    """Files that killed runs left. Walking years of folders is slow, so it is done only now and then."""
    marker = store.root / ".locks" / "swept"
    if marker.exists() and utc_now() - _written(marker) < _BETWEEN_SWEEPS:
        return []
    marker.touch()
    unlisted = (
        path for path in store.root.glob(_DATA_FILES) if path.relative_to(store.root).as_posix() not in listed
    )
    # Files older than the catalogue are kept: it may have been deleted by mistake.
    return [path for path in unlisted if created_at < _written(path) < utc_now() - _ORPHAN_AGE]


def _written(path: Path) -> datetime:
    try:
        return datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None)
    except FileNotFoundError:  # another run has collected it
        return datetime.min


def _listed(connection: Connection) -> set[str]:
    return set(pl.DataFrame(connection.sql(f"SELECT path FROM history.{FILES.name}"))["path"].drop_nulls())
