"""The small plot of a model asset in Dagster, which its subject declares in ``previews.py``."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import polars as pl

from warehouse.table import Table

Points = Callable[[pl.LazyFrame], pl.LazyFrame]


@dataclass(frozen=True)
class Plot:
    """``points`` gives the label and the value of each bar; or for lines, the series, x and y."""

    table: Table
    title: str
    points: Points


def highest(label: str, value: pl.Expr, *where: pl.Expr) -> Points:
    return lambda rows: (
        rows.filter(value.is_not_null(), *where)
        .sort(value, label, descending=[True, False])
        .select(label, value)
    )


def mean_by(label: str, value: pl.Expr, order: Sequence[str] = (), missing: str = "") -> Points:
    """The labels of ``order`` come first. Rows without a label go under ``missing``."""
    return lambda rows: (
        rows.group_by(pl.col(label).fill_null(missing)).agg(value.mean()).sort(place_in(order, label), label)
    )


def place_in(order: Sequence[str], label: str) -> pl.Expr:
    places = {text: n for n, text in enumerate(order)}
    return pl.col(label).replace_strict(places, default=len(order), return_dtype=pl.Int64)
