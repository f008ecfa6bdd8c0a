"""A transition matrix as a grid, with or without a header, labels, a default row or a withdrawn column."""

import re
from collections.abc import Sequence
from decimal import Decimal

import polars as pl

from assets.ratings.reading.agencies import known_agency
from assets.ratings.reading.symbols import read_rating
from assets.ratings.scales import DEFAULT, MOODYS_SYMBOLS, NOTCHES, SP_SYMBOLS
from warehouse.reading.formats.grid import Grid, listed
from warehouse.reading.layouts.cells import Cells, add_constants
from warehouse.reading.layouts.headings import meaning
from warehouse.reading.reader import ROW, FileReader, Unreadable, in_source
from warehouse.reading.values.numbers import readings
from warehouse.reading.values.text import is_missing

# The column that numbers the grids of a file, which may be in different units.
BLOCK = "#block"

_MOST_ROWS = 2_000
_NOT_A_STATE = re.compile(r"total|sum|.*count|n|obs\w*|issuers|number.*", re.I)
_YEARS = re.compile(r"(?<!\d)(?:19|20)\d\d ?(?:[-–_]|to) ?((?:19|20)\d\d)(?!\d)")
_STATES = in_source('states = ["AAA", "AA", ..., "D"]')

Line = tuple[int, list[str]]


def matrix_grid(grid: Grid, reader: FileReader) -> Cells | None:
    """None for a file that has a row for each transition."""
    for _, cells in grid.top:
        names = {
            m.column for cell in cells if (m := meaning(reader.source.rename.get(cell, cell), reader.feed))
        }
        if len(names & {"from_rating", "to_rating", "probability"}) > 1:
            return None
    if grid.cells.height > _MOST_ROWS:
        return None
    lines = [
        (n, [reader.source.rename.get(c, c) for c in cells]) for n, cells in listed(grid.cells) if any(cells)
    ]
    margin = min(
        (next(n for n, cell in enumerate(cells) if cell) for _, cells in lines if _is_row(cells)),
        default=None,
    )
    if margin is None:
        return None
    blocks, titles = _blocks([(number, cells[margin:]) for number, cells in lines], reader)
    entries = [
        (*entry, n) for n, (header, rows) in enumerate(blocks) for entry in _entries(header, rows, reader)
    ]
    text = dict.fromkeys(("from_rating", "to_rating", "probability"), pl.String)
    found = Cells(pl.DataFrame(entries, {ROW: pl.Int64, **text, BLOCK: pl.Int64}, orient="row"))
    found.headings = {"from_rating": "the rows", "to_rating": "the columns", "probability": "the cells"}
    reader.facts["layout"] = "a grid" if len(blocks) == 1 else f"{len(blocks)} grids"
    add_constants(found, reader)
    _name_the_agency(found, titles, reader)
    if span := _YEARS.search(" ".join([*titles, reader.name])):
        found.assume("from its title or name", data_end=f"{span[1]}-12-31")
    return found


def _symbol(text: str) -> str | None:
    try:
        return read_rating(text).symbol
    except ValueError:
        return None


def _is_number(text: str) -> bool:
    return not is_missing(text) and bool(readings(text))


def _is_row(cells: list[str]) -> bool:
    numbers = sum(map(_is_number, cells))
    return numbers >= 2 or (numbers == 1 and _symbol(next(filter(None, cells))) is not None)


def _is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells[1:] if cell]
    numbered = _counts(filled) or _counts([cells[0], *filled])
    return numbered or sum(_symbol(cell) is not None for cell in filled) >= 2


def _counts(cells: list[str]) -> bool:
    """Whether the cells number the states, from 0 or from 1."""
    return len(cells) > 2 and any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def _blocks(lines: list[Line], reader: FileReader) -> tuple[list[tuple[Line | None, list[Line]]], list[str]]:
    """Each grid's header and rows, and the words around them. A header or a repeated label starts a grid."""
    blocks: list[tuple[Line | None, list[Line]]] = [(None, [])]
    titles = []
    for line in lines:
        (header, rows), cells = blocks[-1], line[1]
        if _is_header(cells) and not (_symbol(cells[0]) and _is_row(cells)):
            blocks.append((line, []))
        elif not _is_row(cells) or _NOT_A_STATE.fullmatch(cells[0]):
            titles += cells
            reader.left_out["of titles and notes"] += 1
        elif _symbol(cells[0]) and rows and cells[0] == rows[0][1][0]:
            blocks.append((header, [line]))
        else:
            rows.append(line)
    return [block for block in blocks if block[1]], titles


def _entries(header: Line | None, rows: list[Line], reader: FileReader) -> list[tuple[int, str, str, str]]:
    width = max(max(n for n, cell in enumerate(cells) if cell) for _, cells in rows) + 1
    firsts = [cells[0] for _, cells in rows]
    counted = _counts(firsts)
    labelled = counted or not all(map(_is_number, firsts))
    named = [cell for cell in header[1] if _symbol(cell)] if header else []
    if header:
        reader.facts["header row"] = str(header[0])
    states: Sequence[str]
    if reader.source.states:
        states = reader.source.states
    elif header and named:
        # Some programs write no cell above the row labels.
        states = header[1][labelled and not _symbol(header[1][0]) :]
        states = states[: max(n for n, state in enumerate(states) if state) + 1]
    elif labelled and not counted:
        states = _states_of_rows(firsts, width - 1, reader)
    else:
        raise Unreadable(f"is a grid that does not name its {width - labelled} ratings; {_STATES}")
    if len(states) < width - labelled or (reader.source.states and len(states) > width - labelled):
        raise Unreadable(
            f"has {width - labelled} columns of figures but {len(states)} ratings for them; {_STATES}"
        )
    if not labelled or counted:
        if not len(states) - 2 <= len(rows) <= len(states):
            raise Unreadable(
                f"has {len(rows)} unnamed rows for {len(states)} ratings; put a rating before each"
            )
        firsts = list(states[: len(rows)])
    return [
        (number, first, state, cell)
        for (number, cells), first in zip(rows, firsts, strict=True)
        for state, cell in zip(states, cells[labelled:], strict=False)
        if cell.strip("-–—") and not _NOT_A_STATE.fullmatch(state)
    ]


def _states_of_rows(labels: list[str], columns: int, reader: FileReader) -> list[str]:
    """Without a header the columns are the rows, then perhaps one more. Two more could be in either order."""
    if columns == len(labels):
        return labels
    if columns != len(labels) + 1:
        raise Unreadable(f"has no header, and {columns} columns of figures for {len(labels)} rows; {_STATES}")
    has_default = any(NOTCHES.get(_symbol(label) or "") == DEFAULT for label in labels)
    last = "NR" if has_default else "D"
    reader.warn(f"has no header, so its columns were read as its rows and then {last}; if not, {_STATES}")
    return [*labels, last]


def _name_the_agency(cells: Cells, titles: list[str], reader: FileReader) -> None:
    symbols = set(cells.frame["from_rating"])
    moodys = ["moodys"] if symbols & (set(MOODYS_SYMBOLS) - set(SP_SYMBOLS) | {"Baa", "Ba"}) else []
    for why, texts in (("the file's name", [reader.name]), ("its title", titles), ("its symbols", moodys)):
        words = re.findall(r"s&p|standard (?:&|and) poor|a\.?m\.?[ _]?best|[a-z]+", " ".join(texts).lower())
        agencies = {known_agency(word) for word in words if word not in ("best", "mis")} - {None}
        if len(agencies) == 1:
            cells.assume(f"from {why}", agency=agencies.pop())


def as_fractions(rows: pl.DataFrame, reader: FileReader) -> pl.DataFrame:
    """Probabilities whose rows add up to about a hundred are percentages."""
    block = pl.col(BLOCK) if BLOCK in rows else pl.col("agency")
    row = [block, *(pl.col(name) for name in reader.feed.key if name != "to_rating")]
    sums = pl.col("#sum")
    summed = rows.with_columns(pl.col("probability").sum().over(row).alias("#sum"))
    percent = summed.select(((sums.min() > 1.5) & sums.max().is_between(50, 150)).over(block)).to_series()
    if not percent.any():
        return rows
    reader.facts["units"] = "probability in percent where its rows add up to about 100"
    # Through decimals, so that 87.05 gives exactly the number that 0.8705 does.
    fractions = [None if p is None else float(Decimal(repr(p)) / 100) for p in rows["probability"]]
    return rows.with_columns(
        pl.Series("probability", fractions, pl.Float64).zip_with(percent, rows["probability"])
    )
