"""Rows of several files that share a key. The file that is last by name wins, value by value."""

import re
from collections.abc import Sequence

import polars as pl

from warehouse.feed import SOURCE, Feed
from warehouse.loading.tables import OVERRIDDEN_VALUES

_SOURCE = [column.name for column in SOURCE]


def name_order(name: str) -> tuple[object, ...]:
    """Numbers count as numbers, and neither case nor extension matters: a, a_v2, A_v10."""
    stem = re.sub(r"(\.[a-z][a-z0-9]{1,6})(\.gz|\.zip)?$", "", name.lower())
    parts = re.split(r"(\d+)", stem, flags=re.ASCII)
    return [int(part) if n % 2 else part for n, part in enumerate(parts)], name


def merged(
    rows: pl.DataFrame, shared: pl.Series, key: Sequence[str], feed: Feed, most: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row for each key, and the values that were overridden. ``shared`` marks the rows whose key repeats.

    An empty cell overrides nothing, so files that each hold some columns add up to one row.
    """
    if not shared.any():
        return rows, OVERRIDDEN_VALUES.empty()
    rivals = rows.filter(shared)
    files = sorted(rivals["source_file"].unique(), key=name_order)
    rivals = rivals.sort(pl.col("source_file").cast(pl.Enum(files)), "source_row")
    values = [name for name in rows.columns if name not in key]
    winners = rivals.group_by(key, maintain_order=True).agg(
        pl.selectors.by_name(values).last(ignore_nulls=True)
    )
    compared = [name for name in values if name not in _SOURCE and (feed.extra or name in feed.names)]
    overridden = pl.concat(
        [OVERRIDDEN_VALUES.empty(), *(_overridden(rivals, key, n, feed, most) for n in compared)]
    )
    return pl.concat([rows.filter(~shared), winners.select(rows.columns)]), overridden.head(most)


def _overridden(rivals: pl.DataFrame, key: Sequence[str], name: str, feed: Feed, most: int) -> pl.DataFrame:
    given = rivals.select(*key, *_SOURCE, pl.col(name).alias("#value")).drop_nulls("#value")
    pairs = given.join(given.unique(key, keep="last"), on=key, nulls_equal=True, suffix="_kept")
    record = [pl.format(f"{part}={{}}", part) for part in feed.key]
    return (
        pairs.filter(pl.col("#value") != pl.col("#value_kept"))
        .sort(*key, *_SOURCE)
        .head(most)
        .select(
            feed=pl.lit(feed.name),
            record=pl.concat_str(record, separator=", ", ignore_nulls=True),
            column_name=pl.lit(name),
            value=pl.col("#value_kept").cast(pl.String),
            source_file="source_file_kept",
            source_row="source_row_kept",
            overridden_value=pl.col("#value").cast(pl.String),
            overridden_file="source_file",
            overridden_row="source_row",
        )
    )
