"""Dates in their many spellings."""

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from warehouse.dates import month_end
from warehouse.reading.formats.grid import SERIAL_ZERO
from warehouse.reading.reader import in_source
from warehouse.reading.values.text import is_missing, plain
from warehouse.settings.reading import DateOrder

ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first")

_ENGLISH = "january february march april may june july august september october november december"
_GERMAN = "januar februar märz april mai juni juli august september oktober november dezember"
_MONTHS = {
    name[:length]: number
    for names in (_ENGLISH, _GERMAN)
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, len(name))
}
_TIME = re.compile(
    r"(?:T|,? +)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:Z|UTC|GMT|[-+]\d\d:?\d*)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_NAME = r"(?P<m>[a-zä]{3,9})\.?"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_ORDERED = re.compile(rf"(?P<a>\d\d?)(?P<s>[-/. ]) ?(?P<b>\d\d?)(?P=s) ?{_YEAR}", re.A)
_SPELLINGS = [
    re.compile(pattern, re.A | re.I)
    for pattern in (
        r"(?P<y>\d{4})([-/. ])(?P<m>\d\d?)\2(?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?:\.0)?",
        r"(?P<y>\d{4})年(?P<m>\d\d?)月(?P<d>\d\d?)日",
        rf"(?P<y>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
        rf"{_DAY}[-/ ]?{_NAME},?[-/ ]?{_YEAR}",
        rf"{_NAME}[-/ ]{_DAY}(?:, ?|[-/ ]){_YEAR}",
        r"(?P<y>\d{4})(?:\.0+)?",
        r"(?P<y>\d{4})[-/m](?P<m>\d\d?)",
        r"(?P<y>\d{4})\.?(?P<m>\d\d)",
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",
        rf"{_NAME},?[-/ ]?(?P<y>\d{{4}})",
    )
]
_SERIAL = re.compile(r"([1-9]\d{4})(?:[.,]\d+)?", re.A)
_FIRST_YEAR = 1700
_NOT_A_DATE = f"is not a date; write it as YYYY-MM-DD, or {in_source('date_format')}"


@dataclass(frozen=True)
class DateStyle:
    """How a column writes its dates. A ``loose`` one may give only a month or a year."""

    order: DateOrder | None = None
    format: str | None = None
    loose: bool = False
    two_digit_years_from: int | None = None
    serial_zero: date = SERIAL_ZERO


def read_date(text: str, style: DateStyle) -> date | None:
    if is_missing(text):
        return None
    if style.format and (formatted := _formatted(plain(text), style)):
        return formatted
    text = _bare(text)
    if serial := _SERIAL.fullmatch(text):
        return style.serial_zero + timedelta(days=int(serial[1]))
    if ordered := _ORDERED.fullmatch(text):
        # With dashes and a short year, the year may as well come first.
        if style.format or (len(ordered["y"]) == 2 and ordered["s"] == "-"):
            raise ValueError(_NOT_A_DATE)
        first, second = int(ordered["a"]), int(ordered["b"])
        if style.order is None and first != second:
            raise ValueError(_NOT_A_DATE)
        day, month = (first, second) if style.order == "day_first" else (second, first)
        return _day(_year(ordered["y"], style), month, day)
    parts = next((match.groupdict() for pattern in _SPELLINGS if (match := pattern.fullmatch(text))), None)
    if parts is None:
        raise ValueError(_NOT_A_DATE)
    name = parts.get("m", "7").lower()
    month = int(name) if name.isdigit() else _MONTHS.get(name, 0)
    found = _day(_year(parts["y"], style), month, int(parts.get("d", 15 if "m" in parts else 1)))
    if "d" not in parts and not style.loose:
        raise ValueError(f"has no day; write it as YYYY-MM-DD, or {in_source('date_format')}")
    return found


def year_of(text: str, style: DateStyle) -> int | None:
    """The year of a cell that is written as a date, in either order; None for a number or anything else."""
    if re.fullmatch(r"\d{0,7}([.,]\d*)?", plain(text)):
        return None
    for order in ORDERS:
        with suppress(ValueError):
            if day := read_date(text, replace(style, order=order, loose=True)):
                return day.year
    return None


def orders_fitting(text: str) -> tuple[DateOrder, ...]:
    """The orders under which the text is a date; none where its order does not matter."""
    ordered = _ORDERED.fullmatch(_bare(text))
    if not ordered or int(ordered["a"]) == int(ordered["b"]):
        return ()
    first, second = int(ordered["a"]), int(ordered["b"])
    return tuple(
        order
        for order, day, month in zip(ORDERS, (first, second), (second, first), strict=True)
        if 1 <= month <= 12 and 1 <= day <= calendar.monthrange(2000, month)[1]
    )


def has_short_year(text: str) -> bool:
    return not (is_missing(text) or re.search(r"\d{4}", _bare(text)))


def _bare(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", plain(text)))


def _formatted(text: str, style: DateStyle) -> date | None:
    pattern = style.format or ""
    try:
        day = datetime.strptime(text, pattern).date()
    except (ValueError, re.error):
        return None
    day = _day(_year(f"{day:%y}", style) if "%y" in pattern else day.year, day.month, day.day)
    if re.search("%[djxc]", pattern):
        return day
    if re.search("%[mbB]", pattern):
        return day.replace(day=15) if style.loose else month_end(day)
    return day.replace(month=7) if style.loose else day.replace(month=12, day=31)


def _year(digits: str, style: DateStyle) -> int:
    if len(digits) > 2:
        return int(digits)
    if style.two_digit_years_from is None and 40 <= int(digits) < 70:
        raise ValueError(
            "could be in either century; write the year in full, or set [reading] two_digit_years_from"
        )
    first = style.two_digit_years_from or 1970
    return first + (int(digits) - first) % 100


def _day(year: int, month: int, day: int) -> date:
    if year < _FIRST_YEAR or not 1 <= month <= 12 or not 1 <= day <= calendar.monthrange(year, month)[1]:
        raise ValueError("is not a day of the calendar in the column's date order; correct it")
    return date(year, month, day)
