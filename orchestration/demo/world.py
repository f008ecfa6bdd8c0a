"""What the demo's families agree on, so that their results can be set side by side."""

from dataclasses import dataclass
from datetime import date

import polars as pl

AS_OF = date(2003, 10, 7)  # the last day of Lando and Mortensen's sample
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
    """One family's part of the demo: rows for some feeds, and lines for ``creditmill.toml``."""

    feeds: dict[str, pl.DataFrame]
    settings: str = ""
