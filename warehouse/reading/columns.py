"""From a file's cells to typed columns, with a fault for each cell that cannot be read."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import polars as pl

from warehouse.reading.conventions import date_orders, decimal_marks
from warehouse.reading.faults import Faults
from warehouse.reading.job import Job, Unreadable
from warehouse.reading.layouts import Cells
from warehouse.reading.rating_cells import rating_columns
from warehouse.reading.values import words
from warehouse.reading.values.dates import DateStyle, read_date
from warehouse.reading.values.numbers import SIZES, read_number, unit_of
from warehouse.reading.values.ratings import read_outlook
from warehouse.reading.values.text import by_value, read_id, read_text
from warehouse.settings.reading import DecimalMark
from warehouse.table import Column

_READERS: dict[str, Callable[[str], Any]] = {
    "boolean": words.read_boolean,
    "agency": words.read_agency,
    "country": words.read_country,
    "currency": words.read_currency,
}
_LARGEST_INTEGER = 2**53


def typed(
    cells: Cells, columns: list[Column], separator: str | None, faults: Faults, job: Job
) -> pl.DataFrame:
    """The cells with each of ``columns`` in its type; null where one is missing or could not be read."""
    frame = cells.frame
    numeric = [column for column in columns if column.kind in ("number", "integer")]
    casts = [pl.col(column.name).cast(pl.Float64, strict=False) for column in numeric]
    plain = frame.lazy().select(casts).collect().to_dict()  # a lazy query uses every core
    odd = {
        name: frame[name].filter(numbers.is_null()).drop_nulls().unique() for name, numbers in plain.items()
    }
    marks = decimal_marks(cells, numeric, odd, separator, job)
    orders = date_orders(cells, [column for column in columns if column.dtype == pl.Date], job)
    # NA may be a name or a region, unless the file's numbers show that it marks what is missing.
    na_is_missing = any("NA" in texts for texts in odd.values())
    read = []
    for column in columns:
        texts, name = frame[column.name], column.name
        if column.kind == "rating":
            continue
        if name in plain:
            factor = _factor(cells, column, job)
            values, reasons = _numbers(texts, plain[name], column, marks[name], factor)
            if separator is None and marks[name] == "comma":
                mixed = plain[name].is_not_null() & texts.str.contains(".", literal=True)
                faults.add(mixed, name, "stands among texts with a decimal comma; make them all numbers")
        elif name in orders:
            loose = column.kind == "loose_date"
            style = DateStyle(orders[name], job.source.date_format, loose, job.settings.two_digit_years_from)
            values, reasons = by_value(texts, partial(read_date, style=style), pl.Date, cells.distinct(name))
        else:
            texts = texts.replace("NA", None) if na_is_missing and column.nullable else texts
            values, reasons = by_value(texts, _reader(column), column.dtype, cells.distinct(name))
        if reasons is not None:
            faults.add(reasons.is_not_null(), name, reasons)
        if column.kind == "integer":
            broken = (values % 1 != 0) | (values.abs() > _LARGEST_INTEGER)
            faults.add(broken, name, "is not a whole number; correct it")
            values = values.set(broken.fill_null(False), None).cast(pl.Int64)
        read.append(values)
    return rating_columns(frame.with_columns(read), columns, faults)


def _reader(column: Column) -> Callable[[str], Any]:
    if column.name == "outlook":
        return read_outlook
    if column.choices:
        return partial(words.read_choice, column=column)
    return _READERS.get(column.kind, read_id if column.name.endswith("_id") else read_text)


def _factor(cells: Cells, column: Column, job: Job) -> Decimal:
    """What takes the column from the unit of the file to that of the feed."""
    given = job.source.units.get(column.name, cells.units.get(column.name))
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
        job.facts[f"units of {column.name}"] = f"multiplied by {factor.normalize():f}"
    return factor


def _numbers(
    texts: pl.Series, plain: pl.Series, column: Column, mark: DecimalMark, factor: Decimal
) -> tuple[pl.Series, pl.Series | None]:
    def read(text: str) -> float | None:
        if column.choices and (choice := words.choice_named(text, column)) is not None:
            return float(choice)
        bare = re.sub(r"(?i)^\s*FY ?", "", text) if column.name == "fiscal_year" else text
        return read_number(bare, mark, unit_of(column), factor)

    if mark == "comma" or factor != 1:
        return by_value(texts, read, pl.Float64)
    done = plain.is_finite().fill_null(False)
    if done.sum() == texts.count():
        return plain, None
    values, reasons = by_value(texts.set(done, None), read, pl.Float64)
    return plain.zip_with(done, values), reasons
