"""The ``[pulls]`` settings."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from warehouse.settings.secrets import passwords_in, refuse_written_out
from warehouse.settings.section import Section

_SECRET_OPTION = re.compile("secret|password|passphrase|account_key|sas_token|connection_string", re.I)


class Pull(Section):
    feed: str
    """The feed that it supplies."""
    url: str
    """Where it is. Write a password, or the whole address, as ${NAME}, to read that environment variable."""
    allow_empty: bool = False
    """Accept a source that gives nothing. Otherwise that fails the run, and the earlier data stays."""
    paused: bool = False
    """Leave the source alone, and go on with what was last pulled."""

    @model_validator(mode="after")
    def _no_password(self) -> Self:
        refuse_written_out("url", *passwords_in(self.url))
        return self

    @property
    def templates(self) -> list[str]:
        """The texts that may name environment variables."""
        return [self.url]


class SqlPull(Pull):
    """A query whose rows land as `inbox/<feed>/NAME.parquet`. Its `url` is SQLAlchemy's, such as
    "postgresql://reader:${DB_PASSWORD}@db/market" or "sqlite:///market.db"."""

    query: str = Field(min_length=1)
    """One SELECT, in the database's own dialect."""
    date_column: str | None = None
    """A column of the result. With it, a pull fetches only the recent rows and keeps the earlier ones."""
    lookback_days: int = Field(7, ge=0, le=36_500)
    """Rows this many days before the newest one pulled are fetched again, for late rows and corrections."""
    key: tuple[str, ...] = ()
    """Columns of the result that identify a row. Give them if a row's `date_column` changes when it is
    edited, so that the new version replaces the earlier one."""
    timezone: ZoneInfo | None = None
    """The IANA time zone in which a timestamp with a time zone is given its day; else schedule.timezone."""


class FilePull(Pull):
    """Files that are copied to `inbox/<feed>/NAME/`. Its `url` is fsspec's, and names a file, a folder or a
    pattern, such as "s3://vendor/prices/**/*.csv"."""

    options: dict[str, Any] = Field(default_factory=dict)
    """The file system's own options, such as {key = "${S3_KEY}", secret = "${S3_SECRET}"}."""
    remove_missing: bool = False
    """Delete the copy of a file that is no longer at the source."""

    @model_validator(mode="after")
    def _no_secret_option(self) -> Self:
        for name, text in _texts(self.options):
            refuse_written_out(f"options.{name}", *([text] if _SECRET_OPTION.search(name) else []))
        return self

    @property
    def templates(self) -> list[str]:
        return [self.url, *(text for _, text in _texts(self.options))]


class PullSettings(Section):
    """Sources that each load of a feed fetches into the inbox first."""

    toml_table: ClassVar = "pulls"

    attempts: int = Field(4, ge=1)
    """How often a source that is down is tried before the run fails."""
    wait_seconds: float = Field(10, ge=0)
    """The wait before the second attempt. It doubles each time."""
    timeout_seconds: int = Field(1800, ge=1)
    """The longest that PostgreSQL may take to give the next rows of a query."""
    sql: dict[str, SqlPull] = Field(default_factory=dict)
    """Queries, each written as a [pulls.sql.NAME] table."""
    files: dict[str, FilePull] = Field(default_factory=dict)
    """Locations, each written as a [pulls.files.NAME] table."""

    @model_validator(mode="after")
    def _names_fit_files(self) -> Self:
        names = [name.lower() for name in (*self.sql, *self.files)]
        for name in names:
            if not re.fullmatch(r"\w[\w-]*", name):
                raise ValueError(f"{name!r} cannot name a file; use letters, digits, _ and -")
            if names.count(name) > 1:
                raise ValueError(f"two pulls are named {name}; rename one")
        return self

    @property
    def named(self) -> dict[str, SqlPull | FilePull]:
        return {**self.sql, **self.files}

    @property
    def feeds(self) -> set[str]:
        """The feeds that have a pull."""
        return {pull.feed for pull in self.named.values()}


def _texts(options: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in options.items():
        if isinstance(value, dict):
            yield from _texts(value)
        elif isinstance(value, str):
            yield name, value
