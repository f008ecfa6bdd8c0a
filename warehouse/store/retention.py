"""Collect what was replaced longer ago than the retention period."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

from warehouse.dates import utc_now
from warehouse.store import catalogue
from warehouse.store.connection import Connection
from warehouse.store.records import FILES, RECORDS
from warehouse.store.store import Store

# A file that no record lists may belong to a publish that is still under way.
_ORPHAN_AGE = timedelta(days=1)
_DATA_FILES = "data/*/*/" + "[0-9a-f]" * 32 + ".parquet"


def collect(store: Store, retention_days: float) -> int:
    """Forget old records, then delete their files and those of killed runs. Returns the files deleted."""
    cutoff = utc_now() - timedelta(days=retention_days)
    with store.connect() as connection:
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
    deleted = 0
    for path in store.root.glob(_DATA_FILES):
        name = path.relative_to(store.root).as_posix()
        if name not in listed:
            with suppress(FileNotFoundError):
                written = datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None)
                # Files older than the catalogue are kept: it may have been deleted by mistake.
                if name in listed_before or created_at < written < utc_now() - _ORPHAN_AGE:
                    path.unlink()
                    deleted += 1
    return deleted


def _listed(connection: Connection) -> set[str]:
    return {path for (path,) in connection.execute(f"SELECT path FROM history.{FILES.name}").fetchall()}
