"""Small helpers between the model's arrays and the tables."""

from datetime import date

import polars as pl
import polars.selectors as cs

OK = pl.col("status") == "ok"
FLAG = "flag_"  # a boolean column named so becomes a word of ruin_firms.flags


def known_on(column: str, lag_days: int) -> pl.Expr:
    return pl.col(column) + pl.duration(days=lag_days)


def days_known(column: str, lag_days: int, as_of: date) -> pl.Expr:
    return (as_of - known_on(column, lag_days)).dt.total_days()


def first_status(*otherwise: pl.Expr, **reasons: pl.Expr) -> pl.Expr:
    """The name of the first reason that holds, else what follows, else 'ok'."""
    named = (pl.when(holds).then(pl.lit(reason)) for reason, holds in reasons.items())
    return pl.coalesce(*named, *otherwise, pl.lit("ok")).alias("status")


def finite(frame: pl.DataFrame) -> pl.DataFrame:
    """The model marks a figure that does not exist as NaN or infinite; a table has null."""
    return frame.with_columns(pl.when(cs.float().is_finite()).then(cs.float()))
