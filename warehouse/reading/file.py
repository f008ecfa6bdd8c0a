"""Read one file into a feed's columns."""

import stat
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from warehouse.feed import Feed
from warehouse.reading import memory
from warehouse.reading.checks import check_rules, check_values, surplus_copies, warn_of_lookalikes
from warehouse.reading.columns import typed
from warehouse.reading.faults import Faults, whole_file
from warehouse.reading.formats import grids
from warehouse.reading.layout import layout_of
from warehouse.reading.layouts.body import leave_out
from warehouse.reading.reader import ROW, FileReader, Unreadable
from warehouse.reading.sheets import find_cells
from warehouse.settings import Settings
from warehouse.table import Column


@dataclass(frozen=True)
class ParsedFile:
    """A file's sound rows, and the faults of the ``bad`` others. ``whole`` is false if it could not be read.

    The rows are as the file has them: defaults are not yet filled in, and another file may complete them.
    """

    reader: FileReader
    rows: pl.DataFrame
    faults: pl.DataFrame
    bad: int = 0
    whole: bool = True
    too_large: bool = False

    @property
    def rejected(self) -> bool:
        tolerated = self.reader.settings.tolerated_share.get(self.reader.feed.name, 0)
        return not self.whole or (self.bad > 0 and self.bad / (self.bad + self.rows.height) > tolerated)

    def account(self) -> list[str]:
        """How the file was read, a line for each fact and warning."""
        lines = [f"{name}: {fact}" for name, fact in self.reader.facts.items()]
        if self.whole:
            lines.append(f"rows kept: {self.rows.height:,}")
            causes = {**self.reader.left_out, **({"rejected": self.bad} if self.bad else {})}
            left_out = "; ".join(f"{count:,} {cause}" for cause, count in causes.items())
            lines.append(f"rows left out: {left_out or 'none'}")
        return lines + [f"warning: it {warning}" for warning in self.reader.warnings]


def file_columns(feed: Feed) -> tuple[Column, ...]:
    """The columns of a reading's rows. Only those of the key are sure to have values."""
    columns = (*feed.columns, *layout_of(feed).file_columns)
    return tuple(column if column.name in feed.key else column.but(nullable=True) for column in columns)


def reader_for(feed: Feed, settings: Settings, name: str) -> FileReader:
    others = tuple(other for other in settings.feeds if other is not feed)
    return FileReader(feed, name, settings.reading, settings.reading.source_for(feed.name, name), others)


def read_file(path: Path, feed: Feed, settings: Settings, name: str) -> ParsedFile:
    """``name`` is the file's path under the feed's folder, which source mappings match."""
    reader = reader_for(feed, settings, name)
    try:
        return read_bytes(file_bytes(path, reader), reader)
    except Unreadable as error:
        return unread(reader, error)


def file_bytes(path: Path, reader: FileReader) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise Unreadable("is a folder that cannot be listed; mend its permissions, or the link to it")
        if not stat.S_ISREG(status.st_mode):
            raise Unreadable("is not an ordinary file; put a copy of the data in its place")
        reader.limit("max_file_mb", status.st_size / 1e6, f"has {status.st_size / 1e6:,.1f} MB")
        memory.require(reader, memory.COPIES_OF_TEXT * status.st_size)
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(
            f"cannot be opened ({error.strerror}); mend its permissions, or the link to it"
        ) from None


def read_bytes(data: bytes, reader: FileReader) -> ParsedFile:
    try:
        return _read(data, reader)
    except Unreadable as error:
        return unread(reader, error)


def unread(reader: FileReader, error: Unreadable) -> ParsedFile:
    schema = {column.name: column.dtype for column in file_columns(reader.feed)}
    too_large = isinstance(error, memory.TooLarge)
    return ParsedFile(
        reader, pl.DataFrame(schema=schema), whole_file(error), whole=False, too_large=too_large
    )


def _read(data: bytes, reader: FileReader) -> ParsedFile:
    grid, cells = find_cells(grids(data, reader), reader)
    feed, declared = reader.feed, file_columns(reader.feed)
    reader.facts["columns"] = "; ".join(
        name if heading == repr(name) else f"{name} = {heading}" for name, heading in cells.headings.items()
    )
    extras = sorted(set(cells.headings) - set(feed.names)) if feed.extra else []
    columns = [
        column for column in feed.columns_of(pl.DataFrame(schema=extras)) if column.name in cells.frame
    ]
    faults = Faults(cells.frame, reader.settings.max_recorded_rows)
    rows = typed(cells, columns, grid, faults, reader)
    rows = rows.with_columns(
        *(pl.lit(None, column.dtype).alias(column.name) for column in declared if column.name not in rows)
    ).with_columns(source_file=pl.lit(reader.name), source_row=ROW)
    layout = layout_of(feed)
    if layout.settle:
        rows = layout.settle(rows, cells, faults, reader)
    check_values(rows, cells, columns, faults, reader)
    rows = rows.select(pl.selectors.by_name(*(column.name for column in declared), *extras))
    check_rules(rows, faults, reader)
    warn_of_lookalikes(cells, reader)
    if layout.distinct_rows:
        rows = layout.distinct_rows(rows.filter(~faults.bad), reader)
    else:
        copies = surplus_copies(rows, faults, reader)
        rows = leave_out(rows.filter(~faults.bad), copies.filter(~faults.bad), "identical to another", reader)
    parsed = ParsedFile(reader, rows, faults.frame(), int(faults.bad.sum()))
    if parsed.rejected and cells.other_home:
        return replace(parsed, faults=pl.concat([whole_file(Unreadable(cells.other_home)), parsed.faults]))
    return parsed
