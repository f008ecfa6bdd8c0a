"""Sums and means by group that give the same bits on every run, however many threads polars has."""

import numpy as np
import polars as pl


def sums_by(rows: pl.DataFrame, keys: list[str], **values: pl.Expr) -> pl.DataFrame:
    """One row for each group, in key order, with each value added up in row order. Nulls add nothing."""
    groups = rows.select(keys).unique().sort(keys)
    numbered = groups.with_row_index("__group")
    group = rows.select(keys).join(numbered, on=keys, nulls_equal=True, maintain_order="left")["__group"]
    terms = rows.with_columns(**values).select(pl.col(list(values)).cast(pl.Float64).fill_null(0))
    return groups.with_columns(
        pl.Series(term.name, np.bincount(group.to_numpy(), term.to_numpy(), groups.height), pl.Float64)
        for term in terms
    )


def means_by(rows: pl.DataFrame, keys: list[str], weight: pl.Expr, **values: pl.Expr) -> pl.DataFrame:
    """Each value's weighted mean over the rows that have it, and the group's ``count`` and ``weight``."""
    sums = sums_by(
        rows,
        keys,
        count=pl.lit(1),
        weight=weight,
        **{name: weight * value for name, value in values.items()},
        **{f"__{name}": weight * value.is_not_null() for name, value in values.items()},
    )
    means = {name: ratio(pl.col(name), pl.col(f"__{name}")) for name in values}
    return sums.select(*keys, pl.col("count").cast(pl.Int64), "weight", **means)


def ratio(part: pl.Expr, whole: pl.Expr) -> pl.Expr:
    """Null where there is no whole."""
    return pl.when(whole > 0).then(part / whole)
