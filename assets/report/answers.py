"""The answers to the last report's queries, so that the next asks only those whose tables have changed.

An answer is kept under a hash of its query and of the state of every table that the query names, itself or
through views. A query that names a record of runs, loads or alerts is always asked. The file is only a
cache: whatever cannot be read from it, or fails its checksum, is asked again.
"""

import hashlib
import io
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path

import duckdb
import polars as pl

from warehouse.store import catalogue
from warehouse.store.connection import Connection
from warehouse.store.durable import replacing
from warehouse.store.records import FILES, PARTITIONS, RECORDS, RUNS
from warehouse.store.views import analyst_views
from warehouse.version import release

_FILE = ".cache/report.zip"
_CLOCK_AND_CHANCE = {"current_date", "current_timestamp", "now()", "today()", "random()"}


class Answers:
    """For one report, as of a date, over the warehouse as ``connection`` sees it."""

    def __init__(self, root: Path, connection: Connection, as_of: date) -> None:
        self._path, self._kept, self._used = root / _FILE, {}, dict[str, bytes]()
        with suppress(Exception), zipfile.ZipFile(self._path) as archive:
            self._kept = {name: archive.read(name) for name in archive.namelist()}
        # The link's signature covers the tables' declarations, the views and the settings that they show.
        linked_as = catalogue.info(connection, root)["linked_as"]
        self._common = f"{release()} {duckdb.__version__} {linked_as}"
        files = f"SELECT table_name, sha256(list((path, damage) ORDER BY path)::TEXT) FROM {FILES.name}"
        self._states: dict[str, str] = dict(connection.sql(f"{files} GROUP BY ALL").fetchall())
        published = connection.sql(f"SELECT count(*), max(published_at) FROM {PARTITIONS.name}").fetchall()
        # The report's reader cuts the partitions at its date, and puts that date in place of the runs.
        self._states |= {PARTITIONS.name: f"{published} {as_of}", RUNS.name: str(as_of)}
        self._unsteady = _CLOCK_AND_CHANCE | {table.name for table in RECORDS} - self._states.keys()
        self._view_words: dict[str, set[str]] = {}
        for view in analyst_views():
            self._view_words[view.name] = self._words(view.query)

    def to(self, query: str, ask: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        words = self._words(query)
        if words & self._unsteady:
            return ask()
        states = [(name, self._states[name]) for name in sorted(words & self._states.keys())]
        key = hashlib.sha256(repr((self._common, query, states)).encode()).hexdigest()
        if data := self._used.get(key) or self._kept.get(key):
            with suppress(pl.exceptions.PolarsError):
                self._used[key] = data
                return pl.read_ipc(io.BytesIO(data))
        rows = ask()
        self._used[key] = rows.write_ipc(None, compression="zstd").getvalue()
        return rows

    def keep(self) -> None:
        """Store this report's answers in place of the last one's."""
        if self._used != self._kept:
            with suppress(OSError), replacing(self._path) as draft, zipfile.ZipFile(draft, "w") as archive:
                for key, data in self._used.items():
                    archive.writestr(key, data)

    def _words(self, query: str) -> set[str]:
        """Those of a query, and of the views that it names."""
        own = set(re.findall(r"\w+(?:\(\))?", query.lower()))
        return own.union(*(self._view_words.get(word, ()) for word in own))
