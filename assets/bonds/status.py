"""The ``status`` of a result's rows."""

import polars as pl


def status(**reasons: pl.Expr) -> pl.Expr:
    """The name of the first reason that holds, else 'ok'."""
    return pl.coalesce(*(pl.when(holds).then(pl.lit(name)) for name, holds in reasons.items()), pl.lit("ok"))
