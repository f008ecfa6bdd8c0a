"""Damage to the SQLite files of the workspace's own Dagster instance, which hold no result."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from warehouse.dates import utc_now

_OF_ONE_RUN = re.compile(r"[0-9a-f-]{36}")


def dagster_faults(root: Path) -> list[str]:
    """Of the files that every run needs. A single run's log is not read."""
    shared = (path for path in sorted(root.glob(".dagster/**/*.db")) if not _OF_ONE_RUN.fullmatch(path.stem))
    return [f"{path.relative_to(root)} is a damaged SQLite file" for path in shared if not _is_sound(path)]


def set_dagster_aside(root: Path) -> str:
    aside = (root / ".dagster").rename(root / f".dagster.damaged-{utc_now():%Y%m%d-%H%M%S}")
    return f"Dagster's own history, now in {aside.name}; the next run begins it anew. Restart `creditmill ui`"


def _is_sound(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=30)) as connection:
            return connection.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)]
    except sqlite3.OperationalError:  # busy, or on a read-only disk, which is no damage
        return True
    except sqlite3.DatabaseError:
        return False
