"""What loading would make of one file, were it the only one of its feed."""

from pathlib import Path

import polars as pl

from warehouse.feed import Feed
from warehouse.loading.combine import combine
from warehouse.loading.rules import offences, without
from warehouse.reading.file import ParsedFile, read_file
from warehouse.settings import Settings


def read_alone(
    path: Path, feed: Feed, settings: Settings, name: str
) -> tuple[ParsedFile, pl.DataFrame, list[str]]:
    """The reading, the feed's rows with those that await another file, and notes."""
    parsed = read_file(path, feed, settings, name)
    combined = combine(parsed.rows, feed, settings)
    while not parsed.rejected and (found := offences(combined.rows, feed, {}, settings)):
        parsed = without(parsed, found[name])
        combined = combine(parsed.rows, feed, settings)
    unchecked = [f"it is checked against {' and '.join(feed.needs)} only when loaded"] if feed.needs else []
    return parsed, pl.concat([combined.rows, combined.incomplete]), [*combined.notes, *unchecked]
