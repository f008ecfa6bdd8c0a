"""Which other feed a file is for, when it lacks the columns of the feed in whose folder it lies."""

from collections.abc import Callable
from dataclasses import replace

from warehouse.reading.formats.grid import Grid
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.layouts.headings import meaning
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.settings.reading import Source

_SAMPLE_ROWS = 200


def likely_feeds(grid: Grid, reader: FileReader, cells_of: Callable[[Grid, FileReader], Cells]) -> list[str]:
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
