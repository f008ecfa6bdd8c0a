"""Where a feed may step into the reading of its files, to understand the layouts of its vendors."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from warehouse.feed import Feed
from warehouse.reading.faults import Faults
from warehouse.reading.formats import Grid
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader
from warehouse.table import Column

# From all the files' rows, the feed and the most overridden values to record: the feed's rows, those
# values, and notes.
Combiner = Callable[[pl.DataFrame, Feed, int], tuple[pl.DataFrame, pl.DataFrame, list[str]]]


@dataclass(frozen=True)
class Layout:
    """The hooks, in the order in which they are called. Each that is left out has the usual behaviour."""

    whole_sheet: Callable[[Grid, FileReader], Cells | None] | None = None
    """The cells of a sheet that is no table under a header; None for a sheet that is one."""
    explain: Callable[[Cells, FileReader], None] | None = None
    """Makes sense of the columns that their headings alone do not explain."""
    needed: tuple[str, ...] = ()
    """Columns that a file must have, although some of their cells may be empty."""
    read_symbols: Callable[[pl.DataFrame, list[Column], Faults], pl.DataFrame] | None = None
    """Reads the columns of the kind 'symbol', once the others are typed."""
    settle: Callable[[pl.DataFrame, Cells, Faults, FileReader], pl.DataFrame] | None = None
    """Corrects or faults the typed rows, before their ranges and rules are checked."""
    distinct_rows: Callable[[pl.DataFrame, FileReader], pl.DataFrame] | None = None
    """Chooses among a file's sound rows that share a key, which are otherwise faults."""
    combine: Combiner | None = None
    """Makes the feed of its files' rows, in place of merging them by key. All those rows are then kept."""
    file_columns: tuple[Column, ...] = ()
    """Columns that a file's rows carry as far as ``combine``, and that the feed does not have."""


def layout_of(feed: Feed) -> Layout:
    return feed.layout or Layout()
