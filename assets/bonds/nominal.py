"""Only nominal yields make a government curve: refuse inflation-linked ones, and bills' discount rates."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

import polars as pl

from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader, Unreadable, in_source

_REAL, _DISCOUNT = "inflation-linked (real) yields", "bill rates on a discount basis"
# FRED's and the Federal Reserve's names for such series, and the words for them.
_SIGNS = {
    _REAL: re.compile(
        r"\b([DW]?FII\d+|DLTIIT|TIPS(Y|PY|F)?\d*|BKEVEN\w*|T\d+YIEM?|XII|linkers?"
        r"|real( (par|spot|zero|coupon|interest|treasury))* (yield|rate|curve)s?"
        r"|inflation (linked|indexed|protected)|index linked)\b|^real$",
        re.I,
    ),
    _DISCOUNT: re.compile(r"\b([DW]TB\d\w*|TB\d(MS|WK|YR)|bank discount|discount basis)\b", re.I),
}
_REAL_TENORS = {5, 7, 10, 20, 30}  # all that the US Treasury's real curve has
_MOST_LABELS = 200


def not_nominal(text: str) -> str | None:
    """What a heading, title or series' name says its rates are, unless they may be nominal yields."""
    words = re.sub(r"[\W_]+", " ", text).strip()
    found = (kind for kind, sign in _SIGNS.items() if sign.search(words))
    return None if "nominal" in words.lower() else next(found, None)


def refuse_other_than_nominal(cells: Cells, reader: FileReader, has_rates: bool) -> None:
    """Beside nominal rates, a column of others is only left unread."""
    _refuse([*cells.renamed, *([] if has_rates else cells.others)], "its column", "")
    if not has_rates:
        return
    _refuse([PurePosixPath(reader.name).stem], "its name", ", or rename it if that is wrong")
    if not reader.source.header_row:
        _refuse(cells.titles, "its title", f", or {in_source('header_row')} if that is wrong")
    for heading, column in cells.others.items():
        labels = column.filter(column.cast(pl.Float64, strict=False).is_null()).drop_nulls().unique()
        if len(labels) <= _MOST_LABELS:
            _refuse(labels.sort(), f"its {heading!r} of", f", or {in_source('keep')} to leave those rows out")


def refuse_treasury_real_curve(tenors: dict[str, float], reader: FileReader) -> None:
    """The Treasury's two downloads share a name. The real curve starts at 5 YR; the nominal writes Yr."""
    if len(tenors) > 1 and set(tenors.values()) <= _REAL_TENORS:
        if not all(heading.endswith("Yr") for heading in tenors):
            raise Unreadable(
                f"has the headings of the US Treasury's real curve, so it holds {_REAL}; download the "
                "nominal curve instead, or call the columns 5Y, 10Y and so on if they are nominal"
            )
        reader.warn("has no tenor under five years, like the Treasury's real curve; check that it is nominal")


def _refuse(texts: Iterable[str], place: str, otherwise: str) -> None:
    for text in texts:
        if kind := not_nominal(text):
            raise Unreadable(
                f"holds {kind}, by {place} {text.strip()[:80]!r}, and a government curve needs nominal "
                f"yields; give those instead{otherwise}"
            )
