"""Which other feed a file is for, when that one explains more of it than the feed in whose folder it lies."""

from collections.abc import Callable
from dataclasses import replace

from warehouse.reading.formats.grid import Grid
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.layouts.headings import meaning
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.settings.reading import Source

_SAMPLE_ROWS = 200

CellFinder = Callable[[Grid, FileReader], Cells]

# Years of nightly files share their headings, and each trial reads the sheet as every other feed.
_homes_by_headings: dict[tuple[str, ...], str | None] = {}


def other_home(grid: Grid, reader: FileReader, cells_of: CellFinder) -> str | None:
    """Words that name the right folder, if the sheet seems to be another feed's."""
    if not (likely := _likely_feeds(grid, reader, cells_of)):
        return None
    folders = " or ".join(f"inbox/{name}/" for name in likely)
    return f"looks like a file of {' or '.join(likely)}; move it to {folders}"


def other_home_of_readable(grid: Grid, cells: Cells, reader: FileReader, cells_of: CellFinder) -> str | None:
    """The same for a sheet that its own feed can read, as a feed that asks for little can read much."""
    if not (cells.others or cells.fixed):
        return None
    headings = (reader.feed.name, *cells.headings.values(), *cells.others)
    if headings not in _homes_by_headings:
        _homes_by_headings[headings] = other_home(grid, reader, cells_of)
    return _homes_by_headings[headings]


def _likely_feeds(grid: Grid, reader: FileReader, cells_of: CellFinder) -> list[str]:
    """Those that can read the sheet and explain the most columns, if more than its own feed does."""
    widths = None if grid.widths is None else grid.widths.head(_SAMPLE_ROWS)
    sample = replace(grid, cells=grid.cells.head(_SAMPLE_ROWS), widths=widths, ends_in_mid_line=False)
    own = max(sum(meaning(cell, reader.feed) is not None for cell in row) for _, row in sample.top)
    explained = {}
    for feed in reader.other_feeds:
        try:
            cells = cells_of(sample, FileReader(feed, reader.name, reader.settings, Source()))
        except Unreadable:
            continue
        explained[feed.name] = len(cells.headings.keys() & set(feed.names) - cells.fixed)
    most = max(explained.values(), default=0)
    return [name for name, count in explained.items() if count == most > max(own, 1)]
