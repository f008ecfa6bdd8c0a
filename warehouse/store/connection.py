"""DuckDB connections that never call the internet, and SQL quoting."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

Connection = duckdb.DuckDBPyConnection

COMPATIBLE = "STORAGE_VERSION 'v1.0.0'"  # so that DuckDB 1.x clients can open the file

# By process, as a forked child can neither use its parent's connections nor close them.
_idle: dict[int, list[Connection]] = {}


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def in_memory(**options: bool | int) -> Connection:
    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    return duckdb.connect(":memory:", config={**offline, **options})


def attached(path: Path) -> Connection:
    """To read the file as it is now. ``duckdb.connect(path)`` would return a cached, older connection."""
    return _attach(in_memory(), path, writable=False)


@contextmanager
def briefly_attached(path: Path, *, writable: bool = False) -> Iterator[Connection]:
    """A connection for the store's own small edits and reads, which take less time than starting DuckDB.

    The connection is used again, so its settings must be left alone.
    """
    idle = _idle.setdefault(os.getpid(), [])
    try:
        connection = idle.pop()
    except IndexError:
        connection = in_memory(threads=1, enable_external_file_cache=False)
    _attach(connection, path, writable)
    try:
        yield connection
        connection.execute("USE memory; DETACH warehouse")
    except BaseException:
        connection.close()
        raise
    idle.append(connection)


def _attach(connection: Connection, path: Path, writable: bool) -> Connection:
    options = COMPATIBLE if writable else "READ_ONLY"
    try:
        connection.execute(f"ATTACH {literal(path)} AS warehouse ({options}); USE warehouse")
    except BaseException:
        connection.close()
        raise
    return connection
