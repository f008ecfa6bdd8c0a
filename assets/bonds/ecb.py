"""The ECB's yield curve downloads: a row for each series and day, or a column for each series."""

import re

import polars as pl

from warehouse.reading.layouts.body import leave_out
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import ROW, FileReader, Unreadable
from warehouse.reading.values.text import squeezed

# A key ends with the issuers (G_N_A is rated AAA, G_N_C is all), the model and the series.
_KEY = r"YC\.\w\.U2\.EUR\.4F\.(G_N_[AC])\.SV_C_YM\.(\w+)"
_AAA = "G_N_A"


def ecb_series(cells: Cells, wanted: str, reader: FileReader) -> bool:
    """Whether it is such a download. If so, ``others`` become the series whose codes match ``wanted``."""
    if (rows := _observations(cells)) is None:
        return False
    reader.facts["layout"] = "ECB yield curve"
    has_rows = rows.height > 0
    rows = leave_out(
        rows, ~rows["#series"].str.contains(f"^(?:{wanted})$").fill_null(False), "of other series", reader
    )
    if has_rows and rows.is_empty():
        raise Unreadable(f"is an ECB download without the series that {reader.feed.name} takes ({wanted})")
    if (rows["#issuers"] == _AAA).any():
        rows = leave_out(rows, rows["#issuers"] != _AAA, "of the curve of all issuers", reader)
    elif has_rows:
        reader.warn("is the ECB's curve of all issuers, which holds credit risk; prefer the AAA curve")
    rows = rows.unique(["date", "#series", "#value"], keep="first", maintain_order=True)
    if (again := rows.filter(~pl.struct("date", "#series").is_first_distinct())).height:
        reason = f"is a second value of {again['#series'][0]} for its day; remove one of them"
        raise Unreadable(reason, again[ROW][0], "OBS_VALUE", again["#value"][0])
    days = rows.group_by("date", maintain_order=True).agg(
        pl.exclude("date", "#series", "#issuers", "#value").first()
    )
    values = rows.pivot("#series", index="date", values="#value")
    cells.frame = days
    cells.others = (
        days.select("date")
        .join(values, on="date", how="left", nulls_equal=True, maintain_order="left")
        .drop("date")
        .to_dict()
    )
    return True


def _observations(cells: Cells) -> pl.DataFrame | None:
    """The cells of the feed's columns, with each observation's ``#issuers``, ``#series`` and ``#value``."""
    if "date" not in cells.frame:
        return None
    keyed = [
        (found, column) for heading, column in cells.others.items() if (found := re.search(_KEY, heading))
    ]
    if keyed:
        return pl.concat(_labelled(cells, pl.lit(key[1]), pl.lit(key[2]), column) for key, column in keyed)
    named = {squeezed(heading): column for heading, column in cells.others.items()}
    if "obsvalue" not in named:
        return None
    if "key" in named and named["key"].str.contains(_KEY).any():
        issuers, series = (pl.lit(named["key"].str.extract(_KEY, group)) for group in (1, 2))
        return _labelled(cells, issuers, series, named["obsvalue"])
    if {"instrumentfm", "datatypefm"} <= set(named):
        issuers, series = (
            pl.lit(named[name].str.extract(r"(\w+)")) for name in ("instrumentfm", "datatypefm")
        )
        return _labelled(cells, issuers, series, named["obsvalue"])
    return None


def _labelled(cells: Cells, issuers: pl.Expr, series: pl.Expr, values: pl.Series) -> pl.DataFrame:
    return cells.frame.with_columns(
        issuers.alias("#issuers"), series.alias("#series"), values.alias("#value")
    )
