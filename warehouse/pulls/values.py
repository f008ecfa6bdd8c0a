"""A database's values as text that loses nothing, for the readers of files to judge."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.errors import CreditmillError

_KINDS = {int: "numbers", float: "numbers", Decimal: "numbers", date: "dates", datetime: "dates"}


def as_text(name: str, values: Sequence[Any], zone: ZoneInfo) -> tuple[pl.Series, set[str]]:
    """A column, and the kinds of value in it: SQLite lets one column hold several."""
    types = set(map(type, values)) - {type(None)}
    if types & {bytes, memoryview}:
        raise CreditmillError(f"the column {name} is binary; cast it to text in the query, or leave it out")
    writers: dict[type, Callable[[Any], str]] = {
        float: lambda number: repr(number).removesuffix(".0"),
        Decimal: _decimal,
        bool: lambda truth: str(truth).lower(),
        # A file's timestamp counts on the day written, so an instant is written in the chosen zone.
        datetime: lambda moment: (moment.astimezone(zone) if moment.tzinfo else moment).isoformat(),
    }
    if types - {str}:
        values = [None if value is None else writers.get(type(value), str)(value) for value in values]
    return pl.Series(name, values, pl.String), {_KINDS.get(each, "text") for each in types}


def _decimal(number: Decimal) -> str:
    """Every digit, with no exponent, and no point in a whole number: the id 123.00 is 123."""
    text = f"{number:f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text
