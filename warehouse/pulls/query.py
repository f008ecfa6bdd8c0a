"""Run a pull's query, read-only, and write its rows to disk a batch at a time."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
import sqlalchemy as sa

from warehouse.databases import cause_of, database_url
from warehouse.errors import CreditmillError
from warehouse.pulls.task import PullTask
from warehouse.pulls.values import as_text
from warehouse.settings.pulls import PullSettings, SqlPull

_BATCH_ROWS = 20_000
# Drivers class these with a lost connection. Waiting mends none, and a wrong password may lock the account.
_LASTING = re.compile(r"authenticat|password|access denied|login failed|does not exist|no such|syntax", re.I)


@dataclass(frozen=True)
class Fetched:
    """``rows`` are all text. ``kinds`` has, for each column in order, what its values were at the source."""

    rows: pl.LazyFrame
    count: int
    kinds: dict[str, list[str]]


@dataclass(frozen=True)
class Query:
    task: PullTask
    pull: SqlPull

    @property
    def timezone(self) -> str:
        return str(self.pull.timezone or self.task.settings.schedule.timezone)

    def fetch(self, since: date | str | None = None) -> Fetched:
        """Every row, or those dated from ``since`` on together with the undated."""
        statement: sa.Executable = self._text()
        if since:
            statement = self._where((self._dated() >= since) | self._dated().is_(None))
        return self.task.retried(lambda: self._fetch(statement), _may_pass)

    def has_rows_before(self, day: date | str) -> bool:
        def ask() -> bool:
            with self._connected() as connection:
                return connection.execute(self._where(self._dated() < day).limit(1)).first() is not None

        return self.task.retried(ask, _may_pass)

    def _text(self) -> sa.TextClause:
        # SQLAlchemy would take :name for a parameter. The new line ends a last comment.
        query = re.sub(r";\s*(--[^\n']*\s*)*\Z", "", self.pull.query)
        return sa.text(query.replace(":", r"\:") + "\n")

    def _dated(self) -> sa.ColumnClause[object]:
        return sa.column(str(self.pull.date_column))

    def _where(self, condition: sa.ColumnElement[bool]) -> sa.Select:
        return sa.select(sa.text("*")).select_from(self._text().columns().subquery("pulled")).where(condition)

    def _fetch(self, statement: sa.Executable) -> Fetched:
        zone, count = ZoneInfo(self.timezone), 0
        parts: list[Path] = []
        with self._connected() as connection:
            result = connection.execute(statement, execution_options={"yield_per": _BATCH_ROWS})
            names = list(result.keys())
            self._check_names(names)
            kinds: dict[str, set[str]] = {name: set() for name in names}
            for batch in result.partitions(_BATCH_ROWS):
                columns = []
                for name, values in zip(names, zip(*batch, strict=True), strict=True):
                    texts, found = as_text(name, values, zone)
                    columns.append(texts)
                    kinds[name] |= found
                parts.append(self.task.draft / f"{len(parts)}.parquet")
                pl.DataFrame(columns).write_parquet(parts[-1], compression="lz4")
                count += len(batch)
        rows = scan(parts) if parts else pl.LazyFrame(schema=dict.fromkeys(names, pl.String))
        return Fetched(rows, count, {name: sorted(found) for name, found in kinds.items()})

    def _check_names(self, names: list[str]) -> None:
        if repeated := [name for name in names if names.count(name) > 1]:
            raise CreditmillError(f"the query gives two columns named {repeated[0]}; rename one with AS")
        for name in filter(None, (self.pull.date_column, *self.pull.key)):
            if name not in names:
                raise CreditmillError(
                    f"the settings name the column {name}, but the query gives {', '.join(names)}"
                )

    @contextmanager
    def _connected(self) -> Iterator[sa.Connection]:
        """In a transaction that is never committed."""
        url = database_url(self.pull.url)
        kind = url.get_backend_name()
        if kind == "sqlite" and "uri" not in url.query:
            path = self.task.root / Path(url.database or "").expanduser()
            if not path.is_file():  # SQLite would make an empty one
                raise CreditmillError(f"there is no SQLite file {path}")
            url = url.set(database=str(path))
        with sa.create_engine(url, poolclass=sa.NullPool).connect() as connection:
            if kind == "sqlite":
                connection.exec_driver_sql("PRAGMA query_only = ON")
            elif kind == "postgresql":
                session = {
                    "transaction_read_only": "on",
                    "TimeZone": self.timezone,
                    "statement_timeout": f"{self.task.settings[PullSettings].timeout_seconds}s",
                    "extra_float_digits": "3",
                }
                connection.execute(sa.select(*(sa.func.set_config(*pair, True) for pair in session.items())))
            yield connection


def scan(paths: list[Path]) -> pl.LazyFrame:
    """Whatever the folders are called, their names are neither patterns nor columns."""
    return pl.scan_parquet(paths, glob=False, hive_partitioning=False)


def _may_pass(error: Exception) -> bool:
    if not isinstance(error, sa.exc.DBAPIError):
        return False
    if name := getattr(error.orig, "sqlite_errorname", None):
        return name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_IOERR", "SQLITE_CANTOPEN"))
    lost = isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)
    return error.connection_invalidated or (lost and not _LASTING.search(cause_of(error)))
