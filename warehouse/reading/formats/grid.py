"""A sheet of text cells, whatever the format that it came in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import islice

import polars as pl

from warehouse.reading.reader import ROW

# How far down a sheet the header is looked for.
TOP_ROWS = 100
# The day from which a spreadsheet counts its dates, and that of workbooks begun on old Macs.
SERIAL_ZERO, SERIAL_ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)
_CHUNK = 100_000


@dataclass(frozen=True)
class Grid:
    """``cells`` has the row numbers, then a text column for each position.

    ``separator`` is None where the format has numbers of its own; they are spelt with a decimal point.
    ``widths`` has the cells in each row of a text file, where some rows may be short of them.
    """

    cells: pl.DataFrame
    name: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    separator: str | None = None
    widths: pl.Series | None = None
    ends_in_mid_line: bool = False
    hidden: bool = False
    serial_zero: date = SERIAL_ZERO

    @cached_property
    def top(self) -> list[tuple[int, list[str]]]:
        """The first rows, each with its number."""
        return listed(self.cells.head(TOP_ROWS))


def listed(cells: pl.DataFrame) -> list[tuple[int, list[str]]]:
    """A few rows, each as its number and its trimmed cells."""
    return [(row[0], [(cell or "").strip() for cell in row[1:]]) for row in cells.iter_rows()]


def numbered(columns: pl.DataFrame, first: int = 1) -> pl.DataFrame:
    numbers = pl.int_range(first, first + columns.height, eager=True).alias(ROW)
    return pl.DataFrame([numbers, *(series.alias(str(n)) for n, series in enumerate(columns))])


def from_rows(rows: Iterable[Sequence[str | None]]) -> pl.DataFrame:
    """Text columns from rows of any lengths, a chunk at a time so that memory stays bounded."""
    remaining, frames = iter(rows), []
    while chunk := list(islice(remaining, _CHUNK)):
        columns = {
            str(n): [row[n] or None if n < len(row) else None for row in chunk]
            for n in range(max(1, *map(len, chunk)))
        }
        frames.append(pl.DataFrame(columns, dict.fromkeys(columns, pl.String)))
    return pl.concat(frames, how="diagonal") if frames else pl.DataFrame()


def number_text(numbers: pl.Series) -> pl.Series:
    """Numbers with all their digits, and whole ones without a point, so that an id stays 123."""
    return numbers.cast(pl.String).str.replace(r"\.0+$", "")
