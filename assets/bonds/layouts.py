"""Time series with a column each: FRED and Bundesbank downloads."""

import re

import polars as pl

from warehouse.reading.formats.grid import Grid
from warehouse.reading.layout import Layout
from warehouse.reading.layouts.body import leave_out
from warehouse.reading.layouts.cells import Cells, add_constants
from warehouse.reading.reader import ROW, FileReader

_BUNDESBANK_SERIES = re.compile(r"BB[A-Z0-9]{3}\.[\w.]+")
_MONTH = r"^\s*\d{4}-\d\d\s*$"


def bundesbank(grid: Grid, reader: FileReader) -> Cells | None:
    """The series' keys, some lines of description, then the dates. Flags have columns of their own."""
    number, keys = grid.top[0]
    series = {key: str(n) for n, key in enumerate(keys) if _BUNDESBANK_SERIES.fullmatch(key)}
    series = {key: column for key, column in series.items() if not key.endswith("_FLAGS")}
    if not series:
        return None
    reader.facts.update({"layout": "Bundesbank time series", "header row": str(number)})
    rows = grid.cells.slice(1)
    rows = leave_out(rows, ~rows["0"].str.contains(r"^\s*\d").fill_null(False), "of description", reader)
    # A monthly figure is that of the month's last day, or is not known before it.
    day = pl.col("0")
    month_end = (day.str.strip_chars() + "-01").str.to_date("%F", strict=False).dt.month_end().cast(pl.String)
    dates = pl.coalesce(pl.when(day.str.contains(_MONTH)).then(month_end), day)
    cells = Cells(rows.select(ROW, date=dates), {"date": "the first column"})
    cells.others = {reader.source.rename.get(key, key): rows[column] for key, column in series.items()}
    add_constants(cells, reader)
    return cells


def series_by_column(cells: Cells, reader: FileReader) -> None:
    named = [heading for heading in cells.others if not heading.startswith("Unnamed: ")]
    if "value" not in cells.frame and "series" in cells.fixed and len(named) == 1:
        cells.take(named[0], "value")
        cells.drop_empty(["value"], reader)
    elif named and not {"series", "value"} & set(cells.frame.columns):
        reader.facts.setdefault("layout", "a series in each column")
        cells.unpivot({heading: heading for heading in named}, "series", "value", reader)
    if {"series", "value"} <= set(cells.frame.columns) and cells.frame["value"].str.contains("%").any():
        # A series' name ends with its unit, so 2.66% of one in percent is 2.66.
        series, value = pl.col("series").str.strip_chars(), pl.col("value")
        in_percent = pl.when(series.str.ends_with("_pct")).then(value.str.replace("%", "")).otherwise(value)
        cells.frame = cells.frame.with_columns(in_percent.alias("value"))


SERIES_LAYOUT = Layout(whole_sheet=bundesbank, explain=series_by_column)
