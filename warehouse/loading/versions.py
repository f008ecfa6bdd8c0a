"""Restatements. In a feed with ``versioned_by``, rows that share a key but not that date are versions."""

import polars as pl

from warehouse.feed import SOURCE, Feed
from warehouse.loading.overlap import merged, name_order

_RANK, _LENGTH = "#rank", "#length"


def merged_by_version(
    rows: pl.DataFrame, shared: pl.Series, feed: Feed, most: int
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Each key's latest version, its earlier versions, and the values that were overridden within one.

    A version without a date comes first. A version's empty cells keep the values of the one before.
    """
    key, version = list(feed.key), list(feed.version_key)
    rivals = _dated(rows.filter(shared), rows["source_file"].value_counts(name=_LENGTH), feed)
    versions, overridden = merged(rivals, rivals.select(version).is_duplicated(), version, feed, most)
    versions = versions.sort(version).with_columns(pl.exclude(version).forward_fill().over(key))
    is_latest = pl.struct(key).is_last_distinct()
    latest = pl.concat([rows.filter(~shared), versions.filter(is_latest)])
    return latest, versions.filter(~is_latest), overridden


def _dated(rivals: pl.DataFrame, lengths: pl.DataFrame, feed: Feed) -> pl.DataFrame:
    """Give a row without a date that of the version which it belongs to, unless it is the original.

    It belongs to the first version if the two give different columns, as files that add up to one row do.
    It corrects the last version if its file is later by name and no longer than that version's.
    """
    key, day = list(feed.key), feed.version_key[-1]
    files = sorted(rivals["source_file"].unique(), key=name_order)
    values = [name for name in rivals.columns if name not in (*key, day, *(each.name for each in SOURCE))]
    marked = rivals.join(lengths, on="source_file", maintain_order="left").with_columns(
        pl.col("source_file").cast(pl.Enum(files)).to_physical().alias(_RANK)
    )
    is_first, is_last = pl.col(day) == pl.col(day).min(), pl.col(day) == pl.col(day).max()
    overlaps = pl.any_horizontal(
        pl.col(name).is_not_null() & (pl.col(name).is_not_null() & is_first).any().over(key)
        for name in values
    )
    corrects = (pl.col(_RANK) > pl.col(_RANK).filter(is_last).max().over(key)) & (
        pl.col(_LENGTH) <= pl.col(_LENGTH).filter(is_last).max().over(key)
    )
    adopted = (
        pl.when(~overlaps).then(pl.col(day).min().over(key)).when(corrects).then(pl.col(day).max().over(key))
    )
    return marked.with_columns(pl.coalesce(day, adopted)).select(rivals.columns)
