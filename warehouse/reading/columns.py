"""From a file's cells to typed columns, with a fault for each cell that cannot be read."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import polars as pl

from warehouse.feed import Feed
from warehouse.reading.conventions import date_orders, decimal_marks
from warehouse.reading.faults import Faults
from warehouse.reading.formats import Grid
from warehouse.reading.layout import layout_of
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.reading.values import words
from warehouse.reading.values.dates import DateStyle, read_date, year_of
from warehouse.reading.values.numbers import SIZES, read_fractional_price, read_number, unit_of
from warehouse.reading.values.text import by_value, read_id, read_text
from warehouse.settings.reading import DecimalMark
from warehouse.table import Column
from warehouse.vocabulary import Vocabulary

_READERS: dict[str, Callable[[str], Any]] = {
    "boolean": words.read_boolean,
    "country": words.read_country,
    "currency": words.read_currency,
}
_LARGEST_INTEGER = 2**53


def typed(
    cells: Cells, columns: list[Column], grid: Grid, faults: Faults, reader: FileReader
) -> pl.DataFrame:
    """The cells with each of ``columns`` in its type; null where one is missing or could not be read."""
    separator, first_year = grid.separator, reader.settings.two_digit_years_from
    style = DateStyle(None, reader.source.date_format, False, first_year, grid.serial_zero)
    _dates_as_years(cells, columns, style, reader)
    frame = cells.frame
    numeric = [column for column in columns if column.kind in ("number", "integer")]
    casts = [pl.col(column.name).cast(pl.Float64, strict=False) for column in numeric]
    plain = frame.lazy().select(casts).collect().to_dict()  # a lazy query uses every core
    odd = {
        name: frame[name].filter(numbers.is_null()).drop_nulls().unique() for name, numbers in plain.items()
    }
    marks = decimal_marks(cells, numeric, odd, separator, reader)
    orders = date_orders(cells, [column for column in columns if column.dtype == pl.Date], reader)
    # NA may be a name or a region, unless the file's numbers show that it marks what is missing.
    na_is_missing = any("NA" in texts for texts in odd.values())
    read = []
    for column in columns:
        texts, name = frame[column.name], column.name
        if column.kind == "symbol":
            continue
        if name in plain:
            factor = _factor(cells, column, reader)
            values, reasons = _numbers(
                texts, plain[name], column, marks[name], factor, reader.feed.vocabulary
            )
            if separator is None and marks[name] == "comma":
                mixed = plain[name].is_not_null() & texts.str.contains(".", literal=True)
                faults.add(mixed, name, "stands among texts with a decimal comma; make them all numbers")
        elif name in orders:
            own = replace(style, order=orders[name], loose=column.kind == "loose_date")
            values, reasons = by_value(texts, partial(read_date, style=own), pl.Date, cells.distinct(name))
        else:
            texts = texts.replace("NA", None) if na_is_missing and column.nullable else texts
            values, reasons = by_value(
                texts, _cell_reader(column, reader.feed), column.dtype, cells.distinct(name)
            )
        if reasons is not None:
            faults.add(reasons.is_not_null(), name, reasons)
        if column.kind == "integer":
            broken = (values % 1 != 0) | (values.abs() > _LARGEST_INTEGER)
            faults.add(broken, name, "is not a whole number; correct it")
            values = values.set(broken.fill_null(False), None).cast(pl.Int64)
        read.append(values)
    frame, read_symbols = frame.with_columns(read), layout_of(reader.feed).read_symbols
    return read_symbols(frame, columns, faults) if read_symbols else frame


def _dates_as_years(cells: Cells, columns: list[Column], style: DateStyle, reader: FileReader) -> None:
    """A year is often given as the day on which it ends."""
    for name in (
        c.name for c in columns if c.kind == "integer" and c.name.endswith("_year") and not c.choices
    ):
        years = {text: str(year) for text in cells.distinct(name) if (year := year_of(text, style))}
        if years:
            cells.frame = cells.frame.with_columns(pl.col(name).replace(years))
            reader.facts[name] = "the year of each date"


def _cell_reader(column: Column, feed: Feed) -> Callable[[str], Any]:
    if own := feed.vocabulary.readers.get(column.name):
        return own
    if column.choices:
        return partial(words.read_choice, column=column, spellings=feed.vocabulary.spellings)
    return _READERS.get(column.kind, read_id if column.name.endswith("_id") else read_text)


def _factor(cells: Cells, column: Column, reader: FileReader) -> Decimal:
    """What takes the column from the unit of the file to that of the feed."""
    given = reader.source.units.get(column.name, cells.units.get(column.name))
    if given is None:
        return Decimal(1)
    if not isinstance(given, str):
        factor = Decimal(repr(given))
    elif unit := unit_of(column):
        factor = SIZES[given] / SIZES[unit]
    else:
        raise Unreadable(
            f"has units = {given!r} for {column.name}, which is no rate; give a number to multiply by"
        )
    if factor != 1:
        reader.facts[f"units of {column.name}"] = f"multiplied by {factor.normalize():f}"
    return factor


def _numbers(
    texts: pl.Series,
    plain: pl.Series,
    column: Column,
    mark: DecimalMark,
    factor: Decimal,
    vocabulary: Vocabulary,
) -> tuple[pl.Series, pl.Series | None]:
    def read(text: str) -> float | None:
        if column.choices and (choice := words.choice_named(text, column, vocabulary.spellings)) is not None:
            return float(choice)
        if column.unit == "per 100" and (price := read_fractional_price(text)) is not None:
            return float(price * factor)
        prefix = vocabulary.prefixes.get(column.name)
        bare = re.sub(rf"(?i)^\s*{prefix}", "", text) if prefix else text
        return read_number(bare, mark, unit_of(column), factor)

    if mark == "comma" or factor != 1:
        return by_value(texts, read, pl.Float64)
    done = plain.is_finite().fill_null(False)
    if done.sum() == texts.count():
        return plain, None
    values, reasons = by_value(texts.set(done, None), read, pl.Float64)
    return plain.zip_with(done, values), reasons
