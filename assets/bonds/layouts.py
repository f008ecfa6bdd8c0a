"""Time series with a column each: FRED and Bundesbank downloads, and curves with a column a tenor."""

import re

import polars as pl

from warehouse.reading.formats.grid import Grid
from warehouse.reading.layout import Layout
from warehouse.reading.layouts.body import leave_out
from warehouse.reading.layouts.cells import Cells, add_constants
from warehouse.reading.reader import ROW, FileReader, Unreadable
from warehouse.reading.values.numbers import tenor_years
from warehouse.reading.values.text import mapped, plain

_BUNDESBANK_SERIES = re.compile(r"BB[A-Z0-9]{3}\.[\w.]+")
_SVENSSON_PARAMETER = re.compile(r"BBSIS\.[DM]\.I\.ZST\.([BT])(\d)\.([A-Z]{3})\.")
_TREASURY_TENOR = re.compile(r"[\d.]+ (Mo|Month|Yr)", re.I)
_FRED_TENOR = re.compile(r"DGS(\d+)(MO)?")
_US_PAR_YIELDS = {"currency": "USD", "kind": "par", "compounding": "semiannual"}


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
    cells = Cells(rows.select(ROW, date="0"), {"date": "the first column"})
    cells.others = {reader.source.rename.get(key, key): rows[column] for key, column in series.items()}
    add_constants(cells, reader)
    return cells


def bundesbank_parameters(grid: Grid, reader: FileReader) -> Cells | None:
    """The same layout, where each series is one of Svensson's parameters."""
    if (cells := bundesbank(grid, reader)) is None:
        return None
    for key in list(cells.others):
        if not (parameter := _SVENSSON_PARAMETER.match(key)):
            raise Unreadable(
                f"holds the series {key}, which is no Svensson parameter; put it in market_series"
            )
        name = {"B": "beta", "T": "tau"}[parameter[1]] + parameter[2]
        cells.take(key, name)
        cells.assume("Bundesbank", currency=parameter[3], compounding="annual")
    parameters = [name for name in reader.feed.names if name.startswith(("beta", "tau"))]
    cells.units = {name: "percent" for name in parameters if name.startswith("beta")}
    cells.may_lack = set(parameters)
    cells.drop_empty([name for name in parameters if name in cells.frame], reader)
    return cells


def curve_by_tenor(cells: Cells, reader: FileReader) -> None:
    if "tenor_years" in cells.frame:
        tenor = mapped(cells.frame["tenor_years"], lambda text: str(tenor_years(text) or text))
        cells.frame = cells.frame.with_columns(tenor)
        return
    tenors = {heading: str(years) for heading in cells.others if (years := _heading_years(heading))}
    if not tenors:
        return
    reader.facts["layout"] = "a tenor in each column"
    in_dollars = "currency" not in cells.frame or reader.source.constants.get("currency") == "USD"
    if all(map(_FRED_TENOR.fullmatch, tenors)):
        reader.facts["layout"] = "FRED constant-maturity Treasury yields"
        cells.assume("FRED", **_US_PAR_YIELDS)
        cells.units["rate_pct"] = "percent"
    elif in_dollars and len(tenors) > 1 and all(map(_TREASURY_TENOR.fullmatch, tenors)):
        reader.facts["layout"] = "US Treasury par yield curve"
        cells.assume("US Treasury", **_US_PAR_YIELDS)
        cells.units["rate_pct"] = "percent"
        cells.date_order = "month_first"
    cells.unpivot(tenors, "tenor_years", "rate_pct", reader)


def _heading_years(heading: str) -> float | None:
    if fred := _FRED_TENOR.fullmatch(heading):
        return int(fred[1]) / (12 if fred[2] else 1)
    text = re.sub(r" ?\(?%\)?$", "", plain(heading))
    return tenor_years(text) or tenor_years(f"{text}y")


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


YIELD_CURVE_LAYOUT = Layout(explain=curve_by_tenor)
SVENSSON_LAYOUT = Layout(whole_sheet=bundesbank_parameters)
SERIES_LAYOUT = Layout(whole_sheet=bundesbank, explain=series_by_column)
