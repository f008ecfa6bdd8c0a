"""A sheet's cells under the feed's column names."""

import difflib
import re
from dataclasses import dataclass, field

import polars as pl

from warehouse.feed import SOURCE
from warehouse.reading import memory
from warehouse.reading.layouts.body import SURPLUS, Body, leave_out
from warehouse.reading.layouts.headings import doubt_about, meaning
from warehouse.reading.layouts.value_maps import with_values_mapped
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.reading.values.numbers import readings
from warehouse.reading.values.text import is_missing, mapped, slug, squeezed
from warehouse.settings.reading import DateOrder

_MOST_NAMED = 12


@dataclass
class Cells:
    """``frame`` is text; ``headings`` says where each of the feed's columns came from.

    ``other_home`` says which other feed's file this seems to be.
    ``others`` are the file's remaining columns. ``fixed`` columns were made here, so they have decimal
    points whatever the file has. ``may_lack`` columns are completed later, from other rows or files.
    ``titles`` are the sheet's name and its lines above the header; ``renamed`` the headings that a source
    gave other names.
    """

    frame: pl.DataFrame
    headings: dict[str, str] = field(default_factory=dict)
    others: dict[str, pl.Series] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    fixed: set[str] = field(default_factory=set)
    may_lack: set[str] = field(default_factory=set)
    date_order: DateOrder | None = None
    other_home: str | None = None
    titles: list[str] = field(default_factory=list)
    renamed: list[str] = field(default_factory=list)
    _distinct: dict[str, pl.Series] = field(default_factory=dict)

    def distinct(self, name: str) -> pl.Series:
        """A column's distinct cells, found once. For use after the layout has finished with the frame."""
        if name not in self._distinct:
            self._distinct[name] = self.frame[name].unique().drop_nulls()
        return self._distinct[name]

    def assume(self, why: str, **values: object) -> None:
        """Give each of these columns one value, unless it is there already."""
        for name, value in values.items():
            if name not in self.frame:
                self.frame = self.frame.with_columns(pl.lit(str(value)).alias(name))
                self.headings[name] = f"{value} ({why})"
                self.fixed.add(name)

    def take(self, heading: str, name: str) -> None:
        """Read one of the other columns as a column of the feed."""
        self.frame = self.frame.with_columns(self.others.pop(heading).alias(name))
        self.headings[name] = repr(heading)

    def unpivot(self, labels: dict[str, str], label: str, value: str, reader: FileReader) -> None:
        """Make a row of each filled cell of some other columns; ``labels`` gives each heading's label."""
        memory.require_for_table(reader, 0, self.frame.height * len(labels), self.frame.width)
        columns = {heading: self.others.pop(heading) for heading in labels}
        self.frame = pl.concat(
            self.frame.with_columns(pl.lit(labels[heading]).alias(label), series.alias(value))
            for heading, series in columns.items()
        )
        self.drop_empty([value], reader)
        self.headings |= {label: "the headings", value: named(list(labels))}
        self.fixed.add(label)

    def drop_empty(self, names: list[str], reader: FileReader) -> None:
        """Leave out the rows that have a value in none of these columns."""
        empty = [pl.lit(mapped(self.frame[name], is_missing, pl.Boolean).fill_null(True)) for name in names]
        if SURPLUS in self.frame:
            empty.append(pl.col(SURPLUS).is_null())
        self.frame = leave_out(self.frame, pl.all_horizontal(empty), "without a value", reader)


def named(headings: list[str]) -> str:
    more = f" and {len(headings) - _MOST_NAMED} more" if len(headings) > _MOST_NAMED else ""
    return ", ".join(map(repr, headings[:_MOST_NAMED])) + more


def by_heading(body: Body, reader: FileReader) -> Cells:
    """Each column that its heading explains, with the source's constants."""
    found = [(heading, m) for heading in body.headings if (m := meaning(heading, reader.feed))]
    chosen: dict[str, tuple[str, int]] = {}
    units: dict[str, str] = {}
    for heading, (column, rank, unit) in sorted(found, key=lambda f: (f[0] not in body.renamed, f[1].rank)):
        if column not in chosen:
            if rank <= 0 or column not in reader.source.constants or heading in body.renamed:
                chosen[column] = (heading, rank)
                units |= {column: unit} if unit else {}
            continue
        first, first_rank = chosen[column]
        if (
            first_rank == rank
            and first not in body.renamed
            and not body.cells[heading].equals(body.cells[first])
        ):
            raise Unreadable(f"has both {first!r} and {heading!r} for {column}; remove or ignore one")
    used = {heading: column for column, (heading, _) in chosen.items()}
    body = with_values_mapped(body, used, reader)
    others = {heading: body.cells[heading] for heading in body.headings if heading not in used}
    headings = {used[h]: repr(body.renamed.get(h, h)) for h in body.headings if h in used}
    cells = Cells(
        body.cells.drop(others).rename(used), headings, others, units, renamed=[*body.renamed.values()]
    )
    _mind_row_numbers(body, used, reader)
    add_constants(cells, reader)
    return cells


def _mind_row_numbers(body: Body, used: dict[str, str], reader: FileReader) -> None:
    """A database's export has an id of its own for each row, which is no firm's or bond's."""
    for heading, column in used.items():
        if squeezed(heading) == "id" and len(reader.feed.key) > 1 and body.cells.height > 2:
            steps = body.cells[heading].cast(pl.Int64, strict=False).diff().slice(1)
            if steps.eq_missing(1).all():
                reader.warn(
                    f"has {heading!r} for {column}, but it only counts the rows; ignore it if it is no id"
                )


def add_constants(cells: Cells, reader: FileReader) -> None:
    for name, value in reader.source.constants.items():
        if name in cells.frame:
            cells.frame = cells.frame.with_columns(pl.col(name).replace("", None).fill_null(str(value)))
        elif name in reader.feed.names or reader.feed.extra:
            cells.assume("a constant", **{name: value})
    for setting in ("constants", "units"):
        unknown = [name for name in getattr(reader.source, setting) if name not in reader.feed.names]
        if unknown and not reader.feed.extra:
            raise Unreadable(
                f"is given {setting} for {unknown[0]!r}, which is no column of {reader.feed.name}; "
                "correct the name, or give the source a feed"
            )


def settle_others(cells: Cells, reader: FileReader) -> None:
    """Keep the user's numeric columns where the feed has room for them, and report every other one."""
    unread = []
    absent = [column.name for column in reader.feed.own_columns if column.name not in cells.frame]
    for heading, series in list(cells.others.items()):
        name = slug(heading)
        if name in (column.name for column in SOURCE):
            continue
        if doubt := doubt_about(heading, absent, reader.feed):
            reader.warn(f"has a column {heading!r} that {doubt}; rename or ignore it in a source")
            continue
        near = difflib.get_close_matches(name, absent, n=1, cutoff=0.8)
        if reader.feed.extra and name and not re.fullmatch(r"unnamed_\d+", name) and _is_numeric(series):
            if name in cells.frame:
                raise Unreadable(f"has two columns that would both be {name}; rename or ignore {heading!r}")
            cells.take(heading, name)
        elif not near:
            unread.append(heading)
        if near:
            reader.warn(f"has a column {heading!r}, which was not read as {near[0]}; rename it if it is that")
    if unread:
        reader.warn(f"has columns that were not read: {named(unread)}; rename or ignore them in a source")


def _is_numeric(series: pl.Series) -> bool:
    """A few bad cells do not make a column text: they are to be reported."""
    odd = series.filter(series.cast(pl.Float64, strict=False).is_null()).drop_nulls()
    kinds = mapped(odd, lambda text: None if is_missing(text) else bool(readings(text)), pl.Boolean)
    return 2 * int((~kinds).sum()) <= series.count() - kinds.null_count()
