"""The table within a sheet: below its titles and header, above its footer, without empty rows."""

import re
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from warehouse.reading.formats.grid import Grid, listed
from warehouse.reading.layouts.headings import meaning
from warehouse.reading.reader import ROW, FileReader, Unreadable, in_source
from warehouse.reading.values.dates import DateStyle, orders_fitting, read_date
from warehouse.reading.values.numbers import readings, tenor_years
from warehouse.reading.values.text import mapped, squeezed, tidy

# The column that holds a row's first cell beyond the header's last.
SURPLUS = "#surplus"

_FOOTER_ROWS = 30
_NOTE = re.compile(
    r"[#*©`]|\(c\)|(data )?(source|note|disclaimer|copyright)s?\b|end of |\(?\d+ (rows|records)", re.I
)
_SCALE = r"(k|m|mm|mn|mio|bn|['’]?000s?|(thousand|million|billion)s?)"
_MONEY = r"([$€£¥]|us\$|usd|eur|gbp|chf|jpy|cad|aud|brl)"
_UNIT = re.compile(
    rf"[(\[]?(in )?(%|pct|percent|bps?|years?|{_MONEY}( ?{_SCALE})?|(?!000){_SCALE}( ?{_MONEY})?|x|ratio"
    r"|date|yyyy(-mm-dd)?|text|per 100|[-–—]+)[)\]]?",
    re.I,
)
_NO_KEY = re.compile(r"|[-–—]+|units?:?", re.I)
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?|average:?|count:?", re.I)


@dataclass(frozen=True)
class Body:
    """``cells`` has the row numbers and a column for each heading; ``renamed`` has the old names."""

    cells: pl.DataFrame
    renamed: dict[str, str]

    @property
    def headings(self) -> list[str]:
        return [name for name in self.cells.columns if name not in (ROW, SURPLUS)]


def header_of(grid: Grid, reader: FileReader) -> tuple[int, list[str]]:
    """The row that names the most of the feed's columns, or the one that the source gives."""
    if reader.source.header_row and grid.cells[ROW][0] > 0:
        found = listed(grid.cells.filter(pl.col(ROW) == reader.source.header_row))
        if not found:
            raise Unreadable(f"has no row {reader.source.header_row}; {in_source('header_row')}")
        return found[0]
    if grid.top[0][0] == 0:
        return grid.top[0]
    renames = {squeezed(old): new for old, new in reader.source.rename.items()}
    best, most = grid.top[0], (0, 0)
    for number, cells in grid.top:
        words = [renames.get(squeezed(cell), cell) if renames else cell for cell in cells if cell]
        known = {meant.column for word in words if (meant := meaning(word, reader.feed))}
        if most[0] and not known:
            continue
        known |= set(filter(reader.feed.vocabulary.is_wide_heading, words))
        score = (len(known), sum(not word[0].isdigit() for word in words))
        if score > most:
            best, most = (number, cells), score
        if known.issuperset(column.name for column in reader.feed.own_columns if column.required):
            break
    return best


def body_of(grid: Grid, header: tuple[int, list[str]], reader: FileReader) -> Body:
    number, headings = header
    if number:
        reader.facts["header row"] = str(number)
    start = int(grid.cells[ROW].search_sorted(number)) + 1
    cells = _without_footer(_without_empty_rows(grid.cells.slice(start)), headings, reader)
    first = next((n for n, heading in enumerate(headings) if heading), 0)
    if (cells[str(first)] == headings[first]).any():
        again = pl.all_horizontal(
            pl.col(str(n)).str.strip_chars().eq_missing(h) for n, h in enumerate(headings) if h
        )
        cells = leave_out(cells, again, "repeats of the header", reader)
    cells, headings = _without_units_row(cells, headings, reader)
    last = max((n for n, heading in enumerate(headings) if heading), default=0)
    _mind_short_rows(grid, cells, last + 1, reader)
    body = _named(cells, [*map(_as_name, headings)], last if grid.separator else len(headings), reader)
    return _as_the_source_says(body, reader)


def _without_empty_rows(cells: pl.DataFrame) -> pl.DataFrame:
    first = pl.nth(1)
    if not cells.select((first.is_null() | (first < "!") | (first == "\xa0")).any()).item():
        return cells
    return cells.filter(pl.any_horizontal(pl.exclude(ROW).str.contains(r"\S")))


def leave_out(
    cells: pl.DataFrame, unwanted: pl.Expr | pl.Series, cause: str, reader: FileReader
) -> pl.DataFrame:
    kept = cells.filter(~unwanted.fill_null(False))
    if kept.height < cells.height:
        reader.left_out[cause] += cells.height - kept.height
    return kept


def _without_units_row(
    cells: pl.DataFrame, headings: list[str], reader: FileReader
) -> tuple[pl.DataFrame, list[str]]:
    """A row of units below the header is no record. A rate's unit joins its heading."""
    number, units = next(iter(listed(cells.head(1))), (0, [""]))
    if not (
        _NO_KEY.fullmatch(units[0]) and any(units[1:]) and all(map(_UNIT.fullmatch, filter(None, units[1:])))
    ):
        return cells, headings
    reader.left_out[f"of units, row {number}"] += 1
    scales = {
        found[0].lower()
        for unit in units[1:]
        if (found := re.search(rf"(?i)(?<![-y]){_SCALE}(?![a-z])", unit))
    }
    if len(scales) > 1:
        reader.warn(
            f"gives amounts in several units, in row {number}, and none was scaled; {in_source('units')}"
        )
    joined = [f"{heading} {unit}" for heading, unit in zip(headings, units, strict=True)]
    return cells.slice(1), [
        both if (meant := meaning(both, reader.feed)) and meant.unit else heading
        for heading, both in zip(headings, joined, strict=True)
    ]


def _could_be_a_record(row: list[str], headings: list[str], reader: FileReader) -> bool:
    """Whether a row that starts with a word such as Total has all that a record needs."""
    meant = [(meaning(heading, reader.feed), cell) for heading, cell in zip(headings, row, strict=True)]
    cells = [(reader.feed[m.column], cell) for m, cell in meant if m and m.column in reader.feed.names]
    is_id = any(column.kind == "text" and _TOTAL.fullmatch(cell) for column, cell in cells)
    return is_id and all(cell for column, cell in cells if column.required)


def _without_footer(cells: pl.DataFrame, headings: list[str], reader: FileReader) -> pl.DataFrame:
    """Only what cannot be a damaged record is a footer: a total, a note, or lone text below a gap."""
    tail = listed(cells.tail(_FOOTER_ROWS))
    end = len(tail)
    for n in reversed(range(len(tail))):
        number, row = tail[n]
        label, *rest = [cell for cell in row if cell] or [""]
        if _TOTAL.fullmatch(label) and all(map(readings, rest)):
            above = cells.head(cells.height - len(tail) + n)[str(row.index(label))]
            if label in above or _could_be_a_record(row, headings, reader):
                break  # a firm called Total
            end = n
        elif (
            (_NOTE.match(label) or label.endswith(":"))
            and not any(map(readings, rest))
            and (not rest or ":" in label)
        ):
            end = n
        elif rest:
            break
        elif len(label.split()) > 4 or ": " in label or (n and number > tail[n - 1][0] + 1 and " " in label):
            end = n
    if end < len(tail):
        reader.left_out[f"footer, from row {tail[end][0]}"] += len(tail) - end
    return cells.head(cells.height - len(tail) + end)


def _mind_short_rows(grid: Grid, cells: pl.DataFrame, width: int, reader: FileReader) -> None:
    if grid.widths is None:
        return
    short = cells[ROW].filter(grid.widths.gather(cells[ROW] - 1) < width)
    if len(short) == 1 < cells.height and short[0] == grid.cells.height and grid.ends_in_mid_line:
        raise Unreadable(
            "ends in the middle of a row, so it seems cut off; copy or export it again", short[0]
        )
    if len(short):
        reader.warn(
            f"has {len(short):,} rows with fewer cells than the header, the first being row {short[0]}; "
            "their last columns were read as empty"
        )


def _as_name(heading: str) -> str:
    """polars takes these two forms of name for patterns."""
    return re.sub(r"(?s)^(\*|\^.*\$)$", r"\1 ", tidy(heading))


def _named(cells: pl.DataFrame, headings: list[str], last: int, reader: FileReader) -> Body:
    columns, surplus = {ROW: cells[ROW]}, []
    for n, heading in enumerate(headings):
        series = cells[str(n)]
        if heading in columns and heading != ROW and columns[heading].equals(series):
            continue
        if heading in columns and (
            meaning(heading, reader.feed) or reader.feed.extra or tenor_years(heading)
        ):
            raise Unreadable(f"has two columns called {heading!r}; rename or remove one")
        if heading and heading != SURPLUS:
            columns[heading if heading not in columns else f"{heading} ({n + 1})"] = series
        elif n > last:
            surplus.append(pl.col(str(n)).str.strip_chars().replace("", None))
        elif series.str.contains(r"\S").any():
            columns[f"Unnamed: {n}"] = series
    if surplus:
        columns[SURPLUS] = cells.select(pl.coalesce(surplus)).to_series()
    return Body(pl.DataFrame(columns), {})


def _comparable(text: str) -> str:
    """Without case, and with a date in one spelling: a workbook gives its dates with a time of day."""
    is_number = re.fullmatch(r"\d*[.,]?\d*", tidy(text))
    has_time = re.search(r"\d:\d\d", text) and not re.search(r"\b0?0:00(:00(\.0+)?)?$|T00:00", tidy(text))
    if not (is_number or has_time):
        orders = orders_fitting(text)
        with suppress(ValueError):
            text = str(read_date(text, DateStyle(orders[0] if len(orders) == 1 else None)) or text)
    return tidy(text).lower()


def _as_the_source_says(body: Body, reader: FileReader) -> Body:
    source, cells = reader.source, body.cells
    headings = {squeezed(heading): heading for heading in body.headings} | {h: h for h in body.headings}

    def found(name: str) -> str | None:
        return headings.get(name) or headings.get(squeezed(name))

    for name, values in source.keep.items():
        if not (heading := found(name)):
            raise Unreadable(f"has no column {name!r} to keep rows by; correct keep in its source mapping")
        wanted = mapped(cells[heading], _comparable).is_in([*map(_comparable, values)])
        if cells.height and not wanted.any():
            seen = ", ".join(map(repr, cells[heading].drop_nulls().unique(maintain_order=True).head(3)))
            reader.warn(
                f"has no row to keep: its {heading} has values such as {seen}; check keep in its source"
            )
        cells = leave_out(cells, ~wanted.fill_null(False), f"with another {heading}", reader)
    renames = {heading: new for old, new in source.rename.items() if (heading := found(old))}
    if absent := [old for old in source.rename if not found(old)]:
        reader.warn(f"has no column {', '.join(map(repr, absent))} to rename")
    if len(set(renames.values())) < len(renames):
        raise Unreadable("has two columns renamed alike; correct rename in its source mapping")
    displaced = [heading for heading in body.headings if heading in renames.values()]
    unwanted = [
        heading for heading in (*map(found, source.ignore), *displaced) if heading and heading not in renames
    ]
    return Body(cells.drop(set(unwanted)).rename(renames), {new: old for old, new in renames.items()})
