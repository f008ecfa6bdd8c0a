"""What loading would make of one file, were it the only one of its feed."""

from pathlib import Path

import polars as pl

from warehouse.feed import Feed
from warehouse.loading.combine import combine
from warehouse.loading.rules import offences, without
from warehouse.reading import Reading, read_file
from warehouse.settings import Settings


def read_alone(
    path: Path, feed: Feed, settings: Settings, name: str
) -> tuple[Reading, pl.DataFrame, list[str]]:
    """The reading, the feed's rows with those that await another file, and notes."""
    reading = read_file(path, feed, settings, name)
    combined = combine(reading.rows, feed, settings)
    while not reading.rejected and (found := offences(combined.rows, feed, {}, settings)):
        reading = without(reading, found[name])
        combined = combine(reading.rows, feed, settings)
    unchecked = [f"it is checked against {' and '.join(feed.needs)} only when loaded"] if feed.needs else []
    return reading, pl.concat([combined.rows, combined.incomplete]), [*combined.notes, *unchecked]
