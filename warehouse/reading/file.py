"""Read one file into a feed's columns."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from warehouse.contract import value_checks
from warehouse.feed import Feed, RowRule
from warehouse.scales import NOTCHES
from warehouse.settings import Settings
from warehouse.table import Column


@dataclass(frozen=True)
class Reading:
    """A file's normalised rows, or the problems that reject it."""

    rows: pl.DataFrame
    problems: list[str]


def read_file(path: Path, feed: Feed, settings: Settings, name: str) -> Reading:
    try:
        if path.suffix == ".parquet":
            cells = pl.read_parquet(path, glob=False).cast(pl.String)
        else:
            cells = pl.read_csv(path, infer_schema=False, glob=False)
    except pl.exceptions.PolarsError as error:
        return Reading(feed.empty(), [f"{name}: cannot be read: {error}"])
    if lacking := [c.name for c in feed.own_columns if c.required and c.name not in cells.columns]:
        return Reading(feed.empty(), [f"{name}: add the columns {', '.join(lacking)}"])
    columns = [c for c in feed.columns_of(cells if feed.extra else feed.empty()) if c.name[:7] != "source_"]
    cells = cells.with_columns(pl.lit(None, pl.String).alias(c.name) for c in columns if c.name not in cells)
    rows = feed.conform(
        cells.select(map(_parsed, columns)).with_columns(
            source_file=pl.lit(name), source_row=pl.int_range(2, pl.len() + 2)
        )
    )
    faults = [(feed.key[0], rows.select(feed.key).is_duplicated(), "the key stands twice")]
    for c in columns:
        unread = rows[c.name].is_null() & (cells[c.name].is_not_null() | c.required)
        faults.append((c.name, unread, f"must be a {c.kind}"))
        faults += [(c.name, rows.select(c.name).select(~ok).to_series(), why) for why, ok in value_checks(c)]
    faults += [
        (r.column, rows.select(r.broken).to_series(), r.reason) for r in feed.rules if isinstance(r, RowRule)
    ]
    problems = [
        f"{name}, row {row + 2}, column {column}: {cells[column][row]!r} {reason}"
        for column, broken, reason in faults
        for row in broken.arg_true().head(5)
    ]
    return Reading(rows, problems)


def _parsed(column: Column) -> pl.Expr:
    text = pl.col(column.name)
    if column.default is not None:
        text = text.fill_null(str(column.default))
    if column.kind == "loose_date":
        text = text.str.replace(r"^(\d{4})$", "$1-07-01").str.replace(r"^(\d{4}-\d\d)$", "$1-15")
    if column.dtype == pl.Date:
        return text.str.to_date("%Y-%m-%d", strict=False)
    if column.kind == "boolean":
        return text.str.to_lowercase().replace_strict({"true": True, "false": False}, default=None)
    if column.kind == "rating":
        return pl.when(text.is_in(list(NOTCHES))).then(text)
    return text.cast(column.dtype, strict=False)
