"""Runs the blocks' queries, and shapes the rows as the page's scripts want them."""

from typing import Any

import polars as pl
import polars.selectors as cs

from assets.report.blocks import Chart, Listing, Panel
from assets.report.reader import Reader

Figure = dict[str, Any]

_GROUPS = ("choice", "facet", "series")
_BAND = ("lower", "upper")
_MOST_POINTS = 40_000  # rows of one chart over all its choices, which bounds the file's size
_DIGITS = 7


def figure(block: Panel | Listing, reader: Reader) -> Figure:
    return _panel(block, reader) if isinstance(block, Panel) else _listing(block, reader)


def _listing(listing: Listing, reader: Reader) -> Figure:
    query = reader.dated(listing.query, listing.table)
    most = min(reader.settings.table_rows, listing.most or reader.settings.table_rows)
    rows, total = reader.first_rows(query, most)
    links = rows.drop_in_place("link").to_list() if "link" in rows.columns else None
    rows = rows.select(column.name for column in rows if column.count() or not rows.height)
    columns = [
        {"name": column.name, "decimals": _decimals(column), "values": values.to_list()}
        for column, values in zip(rows, _plain(rows), strict=True)
    ]
    return _caption(listing, query, reader) | {
        "kind": "listing",
        "rows": rows.height,
        "total": total,
        "data": {"columns": columns, "links": links},
    }


def _decimals(column: pl.Series) -> int | None:
    """None for text."""
    if not column.dtype.is_float():
        return 0 if column.dtype.is_integer() else None
    return 1 if column.name.endswith("(bp)") else 3


def _panel(panel: Panel, reader: Reader) -> Figure:
    choices: dict[str, str] = {}
    total = 0
    if menu := panel.menu:
        entries, total = reader.first_rows(
            reader.dated(menu.query, menu.table), reader.settings.charted_names
        )
        choices = dict(entries.cast(pl.String).rows())
    shown = [chart for chart in panel.charts if chart.table in reader.latest or not chart.compares_months]
    queries = [reader.dated(chart.query, chart.table) for chart in shown]
    frames = [
        reader.rows(query, list(choices)) if choices or not menu else pl.DataFrame() for query in queries
    ]
    keys = list(choices)[: min((_choices_that_fit(rows, list(choices)) for rows in frames), default=0)]
    charts = [
        _caption(chart, query, reader) | {"data": _chart(chart, rows, keys)}
        for chart, query, rows in zip(shown, queries, frames, strict=True)
    ]
    return {
        "kind": "panel",
        "title": panel.title,
        "menu": menu,
        "choices": [(key, choices[key]) for key in keys],
        "total": total,
        "charts": charts,
    }


def _choices_that_fit(rows: pl.DataFrame, keys: list[str]) -> int:
    if "choice" not in rows.columns:
        return len(keys)
    sizes = dict(rows["choice"].cast(pl.String).value_counts().rows())
    running = pl.Series([sizes.get(key, 0) for key in keys]).cum_sum()
    return max(1, int((running <= _MOST_POINTS).sum()))


def _chart(chart: Chart, rows: pl.DataFrame, keys: list[str]) -> Figure:
    """The rows as a list of curves, each with its choice, facet and series."""
    if rows.is_empty():
        return {"curves": []}
    x, *drawn = (name for name in rows.columns if name not in (*_GROUPS, *_BAND))
    x_type = "date" if rows[x].dtype.is_temporal() else "linear" if rows[x].dtype.is_numeric() else "category"
    groups = [
        pl.col(name).cast(pl.String) if name in rows.columns else pl.lit("").alias(name) for name in _GROUPS
    ]
    curves = (
        _plain(rows.with_row_index("order") if x_type == "category" else rows)
        .with_columns(groups)
        .filter(pl.col("choice").is_in([*keys, ""]))
        .group_by(_GROUPS, maintain_order=True)
        .agg(
            cs.by_name(*_BAND, "order", require_all=False),
            pl.col(x).alias("x"),
            *(pl.col(name).alias(f"y{n}") for n, name in enumerate(drawn)),
        )
    )
    return {
        "curves": curves.to_dicts(),
        "xTitle": x,
        "xType": x_type,
        "yTitle": chart.y_axis,
        "scale": chart.scale,
        "levels": chart.levels,
        "drawn": [
            {"name": name, "mark": chart.marks[min(n, len(chart.marks) - 1)]} for n, name in enumerate(drawn)
        ],
    }


def _caption(block: Chart | Listing, query: str, reader: Reader) -> Figure:
    table = block.table or ""
    dates, empty = str(reader.latest.get(table, "")), block.empty or f"{table} has no figures for this."
    if isinstance(block, Chart) and block.compares_months:
        if reader.previous[table]:
            dates = f"{reader.previous[table]} to {dates}"
        else:
            empty = "Short history: there is no result a month older to compare with. A backfill adds one."
    return {"title": block.title, "note": block.note, "dates": dates, "empty": empty, "query": query}


def _plain(rows: pl.DataFrame) -> pl.DataFrame:
    """In the types of JSON, which has no dates and no infinity."""
    return rows.with_columns(
        cs.temporal().cast(pl.String),
        cs.boolean().replace_strict({True: "yes", False: "no"}, return_dtype=pl.String),
        *(_rounded(rows[name]) for name in rows.select(cs.float()).columns),
    )


def _rounded(column: pl.Series) -> pl.Series:
    finite = column.to_frame().select(pl.when(pl.first().is_finite()).then(pl.first())).to_series()
    digits = [value and float(f"{value:.{_DIGITS}g}") for value in finite.to_list()]
    return pl.Series(column.name, digits, pl.Float64)
