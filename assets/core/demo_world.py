"""What the demo's subjects agree on, so that their results can be set side by side."""

from dataclasses import dataclass
from datetime import date

import polars as pl

AS_OF = date(2003, 10, 7)  # the last day of the real data that one sample draws on
FIRST_RUN = date(2003, 8, 29)  # the demo backfills from here: three month ends, and forty days
CALENDAR_START = date(1990, 1, 1)


@dataclass(frozen=True)
class Name:
    """A simulated US insurer that also issues USD bonds and reports quarterly. All survive to AS_OF."""

    id: str
    name: str
    rating: str


SHARED_NAMES = (
    Name("SIM-ALDER", "Alder Mutual (simulated)", "AA"),
    Name("SIM-BIRCH", "Birch Life (simulated)", "A"),
    Name("SIM-CEDAR", "Cedar Casualty (simulated)", "BBB"),
    Name("SIM-HAZEL", "Hazel Indemnity (simulated)", "BB"),
    Name("SIM-ROWAN", "Rowan Re (simulated)", "B"),
)


@dataclass(frozen=True)
class Sample:
    """What ``sample()`` in a subject's ``demo.py`` gives: rows for feeds, and lines for the settings."""

    feeds: dict[str, pl.DataFrame]
    settings: str = ""


@dataclass(frozen=True)
class Headline:
    """A few rows that the demo prints when it has run. A subject declares it in its ``demo.py``."""

    title: str
    query: str


@dataclass(frozen=True)
class Suggestion:
    """A query that the demo invites the user to try."""

    query: str


def latest(table: str) -> str:
    """A subquery for a table's newest partition."""
    return f"(FROM {table} WHERE as_of = (SELECT max(as_of) FROM {table}))"
