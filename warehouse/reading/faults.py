"""Rejected cells, and the messages that name them."""

import polars as pl

from warehouse.reading.reader import ROW, Unreadable

FAULTS = pl.Schema(
    {"source_row": pl.Int64, "column_name": pl.String, "value": pl.String, "reason": pl.String}
)
_SHOWN = 5
_MOST_COUNTED = 100_000  # of each kind, since a fault takes more memory than its cell
_LONGEST_VALUE = 80


class Faults:
    """Collects the faults of a frame of cells. ``bad`` marks the rows that have any."""

    def __init__(self, cells: pl.DataFrame, most_recorded: int = 0) -> None:
        self._cells, self._most = cells, max(most_recorded, _MOST_COUNTED)
        self._found = [pl.DataFrame(schema=FAULTS)]
        self.bad = pl.repeat(False, cells.height, eager=True)

    def add(self, broken: pl.Series, column: str, reason: str | pl.Series) -> None:
        if broken.any():
            self.bad |= broken.fill_null(False)
            value = pl.col(column) if column in self._cells else pl.lit(None, pl.String)
            found = self._cells.with_columns(pl.lit(reason).alias("#reason")).filter(broken)
            found = found.head(self._most)
            self._found.append(
                found.select(
                    source_row=ROW,
                    column_name=pl.lit(None if column.startswith("#") else column, pl.String),
                    value=value,
                    reason="#reason",
                )
            )

    def frame(self) -> pl.DataFrame:
        """The first fault of each cell, in the order of the file."""
        if len(self._found) == 1:
            return self._found[0]
        found = pl.concat(self._found).unique(FAULTS.names()[:3], keep="first", maintain_order=True)
        return found.sort("source_row", maintain_order=True)


def whole_file(error: Unreadable) -> pl.DataFrame:
    return pl.DataFrame([(error.row, error.column, error.value, error.reason)], FAULTS, orient="row")


def describe(name: str, faults: pl.DataFrame) -> list[str]:
    """The first few faults, a line each, then how many more there are."""
    lines = []
    for row, column, value, reason in faults.select(FAULTS.names()).head(_SHOWN).rows():
        place = name + (f", row {row}" if row else "") + (f", column {column}" if column else "")
        if value is not None and len(value) > _LONGEST_VALUE:
            value = value[:_LONGEST_VALUE] + "..."
        lines.append(f"{place}: {reason}" if value is None else f"{place}: {value!r} {reason}")
    if faults.height > _SHOWN:
        total = f"{faults.height:,} {'in all' if faults.height < _MOST_COUNTED else 'at least'}"
        lines.append(f"{name}: and {faults.height - _SHOWN:,} more faults, {total}")
    return lines
