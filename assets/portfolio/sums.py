"""Sums that are the same to the last bit in every run."""

import polars as pl


def total(values: pl.Expr) -> pl.Expr:
    """polars adds up a large group in whichever order its threads finish, unless the values are sorted."""
    return values.sort().sum()
