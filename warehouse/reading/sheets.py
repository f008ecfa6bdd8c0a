"""From grids of text to the cells of a feed's columns."""

from warehouse.reading.formats import Grid
from warehouse.reading.layout import layout_of
from warehouse.reading.layouts.body import body_of, header_of
from warehouse.reading.layouts.cells import Cells, by_heading, named, settle_others
from warehouse.reading.layouts.headings import doubt_about
from warehouse.reading.misplaced import other_home, other_home_of_readable
from warehouse.reading.reader import FileReader, Unreadable, in_source
from warehouse.reading.values.text import squeezed


class _Lacking(Unreadable):
    count = 0


def find_cells(grids: list[Grid], reader: FileReader) -> tuple[Grid, Cells]:
    """The one sheet that holds the feed's columns."""
    fitting, failures = [], []
    for grid in grids:
        if grid.cells.height and grid.cells.width > 1:
            fork = reader.fork()
            fork.facts.update(grid.facts)
            try:
                fitting.append((grid, _cells(grid, fork), fork))
            except Unreadable as error:
                failures.append((grid, error, fork))
    # A sheet with some other fault has the feed's columns, and passing over it would lose its rows.
    faulty = [f for f in failures if not isinstance(f[1], _Lacking) and not f[0].hidden]
    if not fitting or (faulty and len(grids) > 1):
        if not failures:
            raise Unreadable("has only empty sheets; export it again")
        grid, failure, fork = min(faulty or failures, key=lambda failure: getattr(failure[1], "count", 0))
        reader.adopt(fork)
        if home := other_home(grid, reader, _cells):
            failure.reason = f"{home}. Read as {reader.feed.name}, it {failure.reason}"
        if len(grids) > 1:
            failure.reason = (
                f"{grid.name!r} {failure.reason}. If another sheet is meant, {in_source('sheet')}"
            )
        raise failure
    fitting = [fit for fit in fitting if fit[1].frame.height] or fitting[:1]
    best = [fit for fit in fitting if not fit[0].hidden] or fitting
    best = [fit for fit in best if squeezed(fit[0].name) == squeezed(reader.feed.name)] or best
    if len(best) > 1:
        raise Unreadable(
            f"has several tables that fit {reader.feed.name}: {named([fit[0].name for fit in best])}; "
            f"give each a file of its own, or {in_source('sheet')}"
        )
    grid, cells, fork = best[0]
    reader.adopt(fork)
    if len(grids) > 1:
        reader.facts["other sheets"] = named([other.name for other in grids if other is not grid])
    if passed := [fit[0].name for fit in fitting if fit[0] is not grid]:
        reader.warn(f"has other sheets that fit and were not read: {named(passed)}")
    if home := other_home_of_readable(grid, cells, reader, _cells):
        cells.other_home = f"{home} if it is one"
        reader.warn(cells.other_home)
    return grid, cells


def _cells(grid: Grid, reader: FileReader) -> Cells:
    layout = layout_of(reader.feed)
    cells = layout.whole_sheet(grid, reader) if layout.whole_sheet else None
    if cells is None:
        header = header_of(grid, reader)
        cells = by_heading(body_of(grid, header, reader), reader)
        cells.titles = [grid.name, *(" ".join(row) for number, row in grid.top if number < header[0])]
    unexplained = list(cells.others)
    if layout.explain:
        layout.explain(cells, reader)
    required = [
        column.name for column in reader.feed.own_columns if column.required or column.name in layout.needed
    ]
    lacking = [name for name in required if name not in cells.frame and name not in cells.may_lack]
    figures = [column.name for column in reader.feed.own_columns if column.name not in reader.feed.key]
    # Keys alone, beside columns that were not understood, would load as rows that say nothing.
    if cells.others and not (lacking or reader.feed.extra or set(figures) & set(cells.frame.columns)):
        lacking = figures if set(required) <= set(reader.feed.key) and reader.feed.dated_by else []
    if lacking:
        error = _Lacking(_remedy(lacking, unexplained, reader))
        error.count = len(lacking)
        raise error
    settle_others(cells, reader)
    return cells


def _remedy(lacking: list[str], unexplained: list[str], reader: FileReader) -> str:
    them = "it" if len(lacking) == 1 else "them"
    setting = f'constants = {{ {lacking[0]} = "..." }}'
    if unexplained:
        setting = f'rename = {{ "..." = "{lacking[0]}" }} or {setting}'
    others = f" (its other columns are {named(unexplained)})" if unexplained else ""
    doubts = [
        f". {heading!r} {doubt}"
        for heading in unexplained
        if (doubt := doubt_about(heading, lacking, reader.feed))
    ]
    remedy = f"add {them}, or {in_source(setting)}"
    return f"has no column for {', '.join(lacking)}{others}; {remedy}{''.join(doubts)}"
