"""Makes Dagster's SQLite event log cheaper to write."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Engine, event


@contextmanager
def quick_event_log() -> Iterator[None]:
    """Keep each database's write-ahead log open for the length of a run.

    Dagster opens and closes a connection for every event, and closing the last one checkpoints the log,
    flushes it and deletes it. An idle second connection prevents that. With ``synchronous = NORMAL`` a power
    cut may lose the last events, but cannot damage a database in this mode. The warehouse is not affected.
    """
    keepers: dict[str, sqlite3.Connection] = {}

    def on_connect(connection: Any, _: Any) -> None:
        if not isinstance(connection, sqlite3.Connection):
            return
        path = connection.execute("PRAGMA database_list").fetchone()[2]
        if path not in keepers and connection.execute("PRAGMA journal_mode").fetchone() == ("wal",):
            keepers[path] = sqlite3.connect(path, timeout=30, check_same_thread=False)
            keepers[path].execute("PRAGMA schema_version").fetchall()
        if path in keepers:
            connection.execute("PRAGMA synchronous = NORMAL")

    event.listen(Engine, "connect", on_connect)
    try:
        yield
    finally:
        event.remove(Engine, "connect", on_connect)
        for keeper in keepers.values():
            keeper.close()
