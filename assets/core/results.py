"""From computed rows to a result: its ``status``, and null for the figures that do not exist."""

import polars as pl
import polars.selectors as cs

from warehouse.table import Table

OK = pl.col("status") == "ok"


def status(*otherwise: pl.Expr, **reasons: pl.Expr) -> pl.Expr:
    """The name of the first reason that holds, else the first of ``otherwise`` not null, else 'ok'."""
    named = (pl.when(holds).then(pl.lit(reason)) for reason, holds in reasons.items())
    return pl.coalesce(*named, *otherwise, pl.lit("ok")).alias("status")


def published(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """The columns that a table declares. A model's NaN or infinity is null."""
    declared = rows.select(name for name in table.names if name in rows.columns)
    return declared.with_columns(pl.when(cs.float().is_finite()).then(cs.float()))
