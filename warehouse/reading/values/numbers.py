"""Numbers as people write them."""

import math
import re
from decimal import Decimal
from unicodedata import normalize

from warehouse.reading.values.text import is_missing, plain
from warehouse.settings.reading import DecimalMark
from warehouse.table import Column

MARKS: tuple[DecimalMark, ...] = ("point", "comma")
# The size of one of each unit, as a fraction.
SIZES = {"fraction": Decimal(1), "percent": Decimal("0.01"), "basis_points": Decimal("0.0001")}

_SHAPE = re.compile(
    r"(?:[$€£¥] ?)?(?P<open>\()?(?P<sign>[-+] ?)?(?:[$€£¥] ?)?(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)"
    r"(?P<power>e[-+]?\d{1,3})? ?(?P<unit>%|bps?)?(?P<close>\))?(?P<after>%|-)?(?: ?[$€£¥])?",
    re.ASCII | re.IGNORECASE,
)
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\2\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}}(?!,))"
        rf"(?:[{point}](\d*))?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_TENOR = re.compile(r"(\d+(?:[.,]\d{1,2})?)[ _-]?(w|wk|week|m|mo|mth|month|y|yr|year)s?\.?", re.A | re.I)
_FRACTIONAL = re.compile(
    r"(?P<whole>\d{2,3}|\d(?!'))(?:[-:'](?P<ticks>\d\d)(?P<eighths>[\d+])?)?"
    r"(?:[ -]+(?P<over>\d{1,3})/(?P<under>2|4|8|16|32|64|128|256))?",
    re.ASCII,
)
_NOT_A_NUMBER = "is not a number; correct it"


def unit_of(column: Column) -> str | None:
    """The column's unit as a key of SIZES, or None where a percentage makes no sense."""
    if column.unit in ("percent", "per 100") or column.name.endswith("_pct"):
        return "percent"
    if column.unit == "basis points" or column.name.endswith("_bp"):
        return "basis_points"
    return "fraction" if column.kind == "number" and column.unit in ("", "fraction") else None


def read_number(
    text: str, mark: DecimalMark = "point", unit: str | None = "fraction", factor: Decimal = Decimal(1)
) -> float | None:
    """The number in ``unit``. ``factor`` scales a cell that does not state a unit of its own."""
    if is_missing(text):
        return None
    shape = _SHAPE.fullmatch(plain(text))
    if not shape or bool(shape["open"]) != bool(shape["close"]):
        raise ValueError(_NOT_A_NUMBER)
    signs = [sign for sign in (shape["open"], shape["sign"], shape["after"]) if sign and sign != "%"]
    stated = [sign for sign in (shape["unit"], shape["after"]) if sign and sign != "-"]
    if len(signs) > 1 or len(stated) > 1:
        raise ValueError(_NOT_A_NUMBER)
    digits = _DIGITS[mark].fullmatch(shape["digits"])
    if not digits:
        if any(pattern.fullmatch(shape["digits"]) for pattern in _DIGITS.values()):
            raise ValueError(f"does not fit the decimal {mark} of its column; write all its numbers one way")
        raise ValueError(_NOT_A_NUMBER)
    if stated:
        if unit is None:
            raise ValueError("is a rate, which this column is not; give the plain number")
        factor = SIZES["percent" if stated == ["%"] else "basis_points"] / SIZES[unit]
    whole = re.sub(r"\D", "", digits[1])
    value = float(Decimal(f"{whole or 0}.{digits[3] or 0}{shape['power'] or ''}") * factor)
    if not math.isfinite(value):
        raise ValueError("is too large to be a number; correct it")
    return -value if signs and signs[0][0] != "+" else value


def read_fractional_price(text: str) -> Decimal | None:
    """A price in 32nds (99-16, 99-16+, 99-162, 99'16) or with a fraction (99 1/2); None for other text.

    A plus is half a 32nd, and a third digit counts eighths of one.
    """
    spelt = re.sub("[¼½¾⅛⅜⅝⅞]", lambda sign: " " + normalize("NFKC", sign[0]).replace("⁄", "/"), plain(text))
    if not (price := _FRACTIONAL.fullmatch(spelt)) or not (price["ticks"] or price["over"]):
        return None
    part = Decimal(price["over"]) / Decimal(price["under"]) if price["over"] else Decimal(0)
    eighths = 4 if price["eighths"] == "+" else int(price["eighths"] or 0)
    if part >= 1 or eighths > 7 or int(price["ticks"] or 0) > 31:
        raise ValueError("is not a price in 32nds, which run from 00 to 31; correct it")
    if price["ticks"]:
        part = (int(price["ticks"]) + Decimal(eighths) / 8 + part) / 32
    return int(price["whole"]) + part


def readings(text: str) -> dict[DecimalMark, float | None]:
    """The number under each decimal mark that fits it."""
    found = {}
    for mark in MARKS:
        try:
            found[mark] = read_number(text, mark)
        except ValueError:
            continue
    return found


def tenor_years(text: str) -> float | None:
    """The years in a tenor such as 3 Mo or 10Y; None for anything else."""
    tenor = _TENOR.fullmatch(plain(text))
    if not tenor:
        return None
    return float(tenor[1].replace(",", ".")) / {"w": 52, "m": 12, "y": 1}[tenor[2][0].lower()]
