"""The catalogue's spare copy, which is named after its checksum and so vouches for both.

A publish writes the new spare before it replaces the catalogue, and removes the old spare afterwards.
At every moment, then, a sound catalogue has a spare of its own name.
"""

import shutil
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import duckdb

from warehouse.store import catalogue, durable
from warehouse.store.checksums import Damaged, checksum_fault, sha256_of
from warehouse.store.connection import briefly_attached
from warehouse.store.records import RECORDS

FOLDER = "data/.catalogue"


def spare_of(database: Path) -> Path:
    """Where the spare of a catalogue, or of a draft beside it, belongs."""
    return database.parent / FOLDER / f"{sha256_of(database)}.duckdb"


def write(database: Path) -> Path:
    spare = spare_of(database)
    spare.parent.mkdir(parents=True, exist_ok=True)
    draft = spare.with_name("draft")
    try:
        shutil.copyfile(database, draft)
        durable.sync(draft)
        draft.rename(spare)
    finally:
        draft.unlink(missing_ok=True)
    durable.sync(spare.parent)
    return spare


def remove_all_but(spare: Path) -> None:
    with suppress(OSError):  # the next publish tries again
        for other in set(spare.parent.iterdir()) - {spare}:
            other.unlink()


def newest_sound(root: Path) -> Path | None:
    sound = [path for path in (root / FOLDER).glob("*.duckdb") if not checksum_fault(path, path.stem)]
    return max(sound, key=lambda path: last_published(path) or datetime.min, default=None)


def is_due(database: Path) -> bool:
    """Whether a catalogue should have a spare: it has records, and is not from before checksums were kept."""
    with briefly_attached(database) as connection:
        has_checksums = "sha256" in connection.sql(catalogue.every_file()).columns
    return has_checksums and last_published(database) is not None


def last_published(database: Path) -> datetime | None:
    """The time of a catalogue's latest record, if it has any."""
    times = " UNION ALL ".join(f"SELECT published_at FROM history.{table.name}" for table in RECORDS)
    with briefly_attached(database) as connection:
        return connection.sql(f"SELECT max(published_at) FROM ({times})").fetchall()[0][0]


def unusable(database: Path) -> str | None:
    """Why a catalogue cannot be built on. One that another program has changed can be, if it reads whole."""
    root = database.parent
    if not database.exists():
        was_used = any((root / FOLDER).glob("*.duckdb")) or any(root.glob("data/*/*/*.parquet"))
        return "is missing" if was_used else None
    try:
        if spare_of(database).exists():
            return None
        with briefly_attached(database) as connection:  # DuckDB checks each block that it reads
            catalogue.info(connection, database)
            connection.sql("SELECT max(sql) FROM duckdb_views()").fetchall()
            for table in RECORDS:
                connection.sql(f"SELECT max(hash(COLUMNS(*))) FROM history.{table.name}").fetchall()
    except Damaged:
        return "is not a creditmill warehouse"
    except (duckdb.Error, OSError, UnicodeError) as error:
        return f"cannot be read ({str(error).splitlines()[0]})"
    return None
