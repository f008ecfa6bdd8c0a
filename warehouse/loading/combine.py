"""A feed's rows from its files' rows, and back."""

from dataclasses import dataclass

import polars as pl

from warehouse.contract import repeated
from warehouse.feed import Feed
from warehouse.loading.overlap import merged
from warehouse.loading.tables import held_table
from warehouse.loading.versions import merged_by_version
from warehouse.reading.checks import with_defaults
from warehouse.reading.layout import layout_of
from warehouse.settings import Settings
from warehouse.store import Snapshot


@dataclass(frozen=True)
class Combined:
    """``held`` keeps what ``rows`` does not show of the files; ``incomplete`` rows wait for another file.

    ``superseded`` are the earlier versions of ``rows``.
    """

    rows: pl.DataFrame
    held: pl.DataFrame
    overridden: pl.DataFrame
    incomplete: pl.DataFrame
    notes: list[str]
    superseded: pl.DataFrame


def combine(file_rows: pl.DataFrame, feed: Feed, settings: Settings) -> Combined:
    """The result depends on the rows and the files' names alone, not on their order or times."""
    most, superseded = settings.reading.max_recorded_rows, file_rows.clear()
    if own_way := layout_of(feed).combine:
        rows, overridden, notes = own_way(file_rows, feed, most)
        held = file_rows
    else:
        # Reading has made the keys of any one file distinct, but for versions.
        one_file = file_rows.select(pl.col("source_file").eq(pl.col("source_file").first()).all()).item()
        distinct = one_file and not feed.versioned_by
        shared = pl.repeat(False, file_rows.height, eager=True) if distinct else repeated(file_rows, feed.key)
        if feed.versioned_by and shared.any():
            rows, superseded, overridden = merged_by_version(file_rows, shared, feed, most)
        else:
            rows, overridden = merged(file_rows, shared, feed.key, feed, most)
        gaps = [
            file_rows[c.name].is_null()
            for c in feed.columns
            if not c.nullable and file_rows[c.name].has_nulls()
        ]
        held, notes = file_rows.filter(pl.any_horizontal(shared, *gaps)), []
    rows, incomplete = with_defaults(rows, feed), rows.clear()
    if lacking := [
        column.name for column in feed.columns if column.required and rows[column.name].has_nulls()
    ]:
        rows, incomplete = rows.drop_nulls(lacking), rows.filter(pl.any_horizontal(pl.col(lacking).is_null()))
        notes.append(f"{incomplete.height:,} rows are left out until other files give {', '.join(lacking)}")
    if overridden.height:
        count = f"{overridden.height:,}" + (" or more" if overridden.height == most else "")
        notes.append(f"{count} values are overridden by files later by name; see overridden_values")
    if feed.superseded and superseded.height:
        notes.append(f"{superseded.height:,} rows are restated from a later date; see {feed.superseded.name}")
    whole = superseded.drop_nulls([column.name for column in feed.columns if column.required])
    return Combined(rows, held, overridden, incomplete, notes, with_defaults(whole, feed))


def stored_file_rows(snapshot: Snapshot, feed: Feed) -> pl.DataFrame:
    """The rows that the published feed was combined from."""
    held, rows = snapshot.read(held_table(feed)), snapshot.read(feed)
    if held.height:
        rows = rows.join(held, on=feed.key, how="anti", nulls_equal=True)
    return pl.concat([held, rows], how="diagonal")
