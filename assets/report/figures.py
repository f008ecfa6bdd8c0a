"""Runs the blocks' queries, and shapes the rows as the page's scripts want them."""

from typing import Any

import polars as pl
import polars.selectors as cs

from assets.report.blocks import Chart, Listing, Panel
from assets.report.reader import Reader
from assets.report.wording import CAUTION, Wording

Figure = dict[str, Any]

_GROUPS = ("choice", "facet", "series")
_BAND = ("lower", "upper")
_MOST_POINTS = 40_000  # rows of one chart over all its choices, which bounds the file's size
_DIGITS = 7
_DIGITS_OF_NAMES = 4  # in their charts, which are most of a large report
_NAME_KEY = "company_key"


def figure(block: Panel | Listing, reader: Reader, wording: Wording) -> Figure:
    if isinstance(block, Panel):
        return _panel(block, reader, wording)
    query = reader.dated(block.query, block.table)
    most = min(reader.settings.table_rows, block.most or reader.settings.table_rows)
    rows, total = reader.first_rows(query, most)
    counts = {"kind": "listing", "rows": rows.height, "total": total}
    return _caption(block, query, reader) | counts | {"data": _table(block, rows, wording)}


def figure_of_names(block: Chart | Listing, keys: list[str], reader: Reader, wording: Wording) -> Figure:
    """One block for all these names, from which the page takes a name's rows."""
    query = reader.dated(block.query, block.table)
    rows = reader.rows(query).filter(pl.col("choice").cast(pl.String).is_in(keys))
    if isinstance(block, Chart):
        rows = rows.with_columns(cs.float().round_sig_figs(_DIGITS_OF_NAMES))
        drawn = {"kind": "chart", "data": _chart(block, rows, keys, wording)}
    else:
        drawn = {"kind": "listing", "data": _table(block, rows, wording)}
    return _caption(block, query, reader) | drawn | {"rows": rows.height, "total": rows.height}


def _table(listing: Listing, rows: pl.DataFrame, wording: Wording) -> Figure:
    rows, meanings = wording.applied(rows, listing.codes)
    linked = rows.columns[rows.columns.index(_NAME_KEY) - 1] if _NAME_KEY in rows.columns else None
    links, choices, keys = (
        rows.drop_in_place(name).to_list() if name in rows.columns else None
        for name in ("link", "choice", _NAME_KEY)
    )
    rows = rows.select(column.name for column in rows if column.count() or not rows.height)
    columns = [
        {"name": column.name, "kind": _kind(column), "values": values.to_list()}
        | ({"keys": keys} if column.name == linked else {})
        for column, values in zip(rows, _plain(rows), strict=True)
    ]
    return {"columns": columns, "links": links, "choices": choices, "meanings": meanings}


def _kind(column: pl.Series) -> str:
    return "figure" if column.dtype.is_float() else "count" if column.dtype.is_integer() else "text"


def _panel(panel: Panel, reader: Reader, wording: Wording) -> Figure:
    choices: dict[str, str] = {}
    total = 0
    if menu := panel.menu:
        entries, total = reader.first_rows(
            reader.dated(menu.query, menu.table), reader.settings.charted_names
        )
        choices = dict(entries.cast(pl.String).rows())
        choices = {
            key: " ".join(map(wording.label, text.split())) if menu.is_coded else text
            for key, text in choices.items()
        }
    shown = [chart for chart in panel.charts if chart.table in reader.latest or not chart.compares_months]
    queries = [reader.dated(chart.query, chart.table) for chart in shown]
    frames = [
        reader.rows(query, list(choices)) if choices or not menu else pl.DataFrame() for query in queries
    ]
    keys = list(choices)[: min((_choices_that_fit(rows, list(choices)) for rows in frames), default=0)]
    charts = [
        _caption(chart, query, reader) | {"data": _chart(chart, rows, keys, wording)}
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


def _chart(chart: Chart, rows: pl.DataFrame, keys: list[str], wording: Wording) -> Figure:
    """The rows as a list of curves, each with its choice, facet and series."""
    if rows.is_empty():
        return {"curves": []}
    rows, meanings = wording.applied(rows, chart.codes)
    x, *drawn = (name for name in rows.columns if name not in (*_GROUPS, *_BAND, CAUTION))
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
            cs.by_name(CAUTION, require_all=False).drop_nulls().unique(maintain_order=True),
            pl.col(x).alias("x"),
            *(pl.col(name).alias(f"y{n}") for n, name in enumerate(drawn)),
        )
    )
    return {
        "curves": curves.to_dicts(),
        "meanings": meanings,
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
    dates, empty = str(reader.latest.get(table, "")), block.empty or "There are no figures for this."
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
        *(_rounded(pl.col(name)).alias(name) for name in rows.select(cs.float()).columns),
    )


def _rounded(values: pl.Expr) -> pl.Expr:
    """A large amount keeps all its whole digits."""
    is_large = values.abs() >= 10**_DIGITS
    rounded = pl.when(is_large).then(values.round()).otherwise(values.round_sig_figs(_DIGITS))
    return pl.when(values.is_finite()).then(rounded)
