"""DuckDB connections that never call the internet, and SQL quoting."""

from pathlib import Path

import duckdb

Connection = duckdb.DuckDBPyConnection

COMPATIBLE = "STORAGE_VERSION 'v1.0.0'"  # so that DuckDB 1.x clients can open the file


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def in_memory() -> Connection:
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
    }
    return duckdb.connect(":memory:", config=config)


def attached(path: Path, *, writable: bool = False) -> Connection:
    """A connection to the file as it is now. ``duckdb.connect(path)`` would return a cached, older one."""
    connection = in_memory()
    options = COMPATIBLE if writable else "READ_ONLY"
    try:
        connection.execute(f"ATTACH {literal(path)} AS warehouse ({options}); USE warehouse")
    except BaseException:
        connection.close()
        raise
    return connection
