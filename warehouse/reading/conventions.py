"""Conventions that are settled for a whole column: the order of its dates and its decimal mark."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from warehouse.contract import value_checks
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import ROW, FileReader, Unreadable, in_source
from warehouse.reading.values.dates import has_short_year, orders_fitting
from warehouse.reading.values.numbers import MARKS, readings
from warehouse.settings.reading import DateOrder, DecimalMark
from warehouse.table import Column


def date_orders(cells: Cells, columns: Sequence[Column], reader: FileReader) -> dict[str, DateOrder | None]:
    """As the settings or the layout say; else as the column's values show; else as the file's others do."""
    shown: dict[str, dict[tuple[DateOrder, ...], str]] = {}
    for column in columns:
        texts = cells.distinct(column.name)
        texts = texts.filter(~texts.str.contains(r"^\d{4}")).sort()
        shown[column.name] = {fits: text for text in texts.reverse() if (fits := orders_fitting(text))}
        if not reader.settings.two_digit_years_from and any(map(has_short_year, texts)):
            reader.warn(f"has two-digit years in {column.name}, which were read as 1970 to 2039")
    in_file = {orders[0] for examples in shown.values() for orders in examples if len(orders) == 1}
    decided: dict[str, DateOrder | None] = {}
    for name, examples in shown.items():
        own = {orders[0]: text for orders, text in examples.items() if len(orders) == 1}
        # A known layout may have been saved again by a spreadsheet in another country.
        usual = cells.date_order if in_file <= {cells.date_order} else None
        order = reader.source.date_order or usual or reader.settings.date_order
        if examples and order is None and not reader.source.date_format:
            if len(own) > 1:
                reason = f"is month-first, but {own['day_first']!r} is day-first; write all its dates one way"
                raise _at(cells, name, own["month_first"], reason)
            if len(own or in_file) != 1:
                setting = in_source('date_order = "day_first" or "month_first"')
                reason = f"could be day-first or month-first, like every date in its column; {setting}"
                raise _at(cells, name, next(iter(examples.values())), reason)
            order = next(iter(own or in_file))
        decided[name] = order
    used = {order for name, order in decided.items() if order and shown[name]}
    if columns:
        said = " and ".join(sorted(order.replace("_", " ") for order in used))
        reader.facts["date order"] = reader.source.date_format or said or "not in doubt"
    return decided


def decimal_marks(
    cells: Cells,
    columns: Sequence[Column],
    odd: dict[str, pl.Series],
    separator: str | None,
    reader: FileReader,
) -> dict[str, DecimalMark]:
    """``odd`` has each column's distinct cells that are not plain numbers."""
    free = [column for column in columns if column.name not in cells.fixed]
    if separator is None:
        free = [column for column in free if odd[column.name].str.contains("[,.]").any()]
    marks: dict[str, DecimalMark] = dict.fromkeys((column.name for column in columns), "point")
    if reader.source.decimal_mark:
        marks |= dict.fromkeys((column.name for column in free), reader.source.decimal_mark)
    elif separator == ";" or any(odd[column.name].str.contains(r"[,，]|\..*\.").any() for column in free):
        evidence = {column: _evidence(cells.frame[column.name]) for column in free}
        in_file = {mark for votes, _ in evidence.values() for mark in votes}
        for column, (votes, doubtful) in evidence.items():
            if votes:
                marks[column.name] = max(MARKS, key=lambda mark: votes[mark])
            elif len(in_file) == 1:
                marks[column.name] = next(iter(in_file))
            elif doubtful and (separator == ";" or in_file or any("," in text for text in doubtful)):
                marks[column.name] = _only_possible(cells, column, doubtful)
    if columns:
        reader.facts["decimal mark"] = " and ".join(sorted({marks[c.name] for c in free} or {"point"}))
    return marks


def _evidence(cells: pl.Series) -> tuple[Counter[DecimalMark], dict[str, dict[DecimalMark, float | None]]]:
    """How many cells fit only each mark, and the cells that fit both but differ."""
    votes: Counter[DecimalMark] = Counter()
    doubtful = {}
    for text in cells.filter(cells.str.contains("[,.，．]")).unique(maintain_order=True):
        found = readings(text)
        if len(found) == 1:
            votes.update(found.keys())
        elif len(set(found.values())) == 2:
            doubtful[text] = found
        if votes.total() > 1_000:
            break
    return votes, doubtful


def _only_possible(
    cells: Cells, column: Column, doubtful: dict[str, dict[DecimalMark, float | None]]
) -> DecimalMark:
    """A price of 106,138 is not a hundred thousand."""
    tests = [test for _, test in value_checks(column.but(kind="number", choices=()))]
    if column.kind == "integer":
        tests.append(pl.nth(0) % 1 == 0)
    possible = [
        mark
        for mark in MARKS
        if pl.DataFrame([[found[mark] for found in doubtful.values()]])
        .select(pl.all_horizontal(tests).all())
        .item()
    ]
    if len(possible) == 1:
        return possible[0]
    text, found = next(iter(doubtful.items()))
    setting = in_source('decimal_mark = "point" or "comma"')
    raise _at(cells, column.name, text, f"could be {found['point']:g} or {found['comma']:g}; {setting}")


def _at(cells: Cells, column: str, text: str, reason: str) -> Unreadable:
    return Unreadable(reason, cells.frame.filter(pl.col(column) == text)[ROW][0], column, text)
