"""A few rows and a small plot of each model asset, as Markdown for its Dagster metadata."""

import re
from datetime import date

import polars as pl

from assets.core import registry
from assets.core.workspace import Workspace
from assets.report.plots import Plot
from assets.report.sketches import bars, lines
from warehouse.store.views import SIMULATED_LABEL
from warehouse.table import Table

_ROWS = 5
_CELL_LENGTH = 60
_col = pl.col


def previews(workspace: Workspace, table: Table, as_of: date) -> dict[str, str]:
    """Of the table's last partition with rows up to ``as_of``; nothing if there is none."""
    files = workspace.store.snapshot().files(table).filter(_col("as_of") <= as_of, _col("row_count") > 0)
    if files.is_empty():
        return {}
    day, count, path = files.sort("as_of").select("as_of", "row_count", "path").row(-1)
    rows = pl.scan_parquet(workspace.root / path, glob=False, hive_partitioning=False)
    label = SIMULATED_LABEL * workspace.settings.workspace.simulated
    first = rows.drop("as_of").head(_ROWS).collect()
    shown = {
        "preview": f"{label}The first {first.height} of {count:,} rows as of {day}.\n\n{_markdown(first)}"
    }
    plot = next((each for each in registry.declared(Plot, "previews") if each.table is table), None)
    if plot and (points := plot.points(rows).drop_nulls().collect()).height:
        draw = bars if points.width == 2 else lines
        shown["plot"] = f"![{plot.title}]({draw(points, plot.title, f'{label}As of {day}')})"
    return shown


def _markdown(rows: pl.DataFrame) -> str:
    cells = [rows.columns, ["---"] * rows.width, *([*map(_cell, row)] for row in rows.rows())]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    text = " ".join(value.split())
    text = text if len(text) <= _CELL_LENGTH else text[:_CELL_LENGTH] + "…"
    # Markdown makes links of addresses even when they are escaped; a word joiner stops it.
    text = re.sub(r"(?i)(?=://|@)|(?<=www)(?=\.)", "\u2060", text)
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)
