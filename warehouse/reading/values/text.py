"""Text as it was meant, and the markers that stand for nothing."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import polars as pl

_AT_ONCE = 50_000
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))
_SPACES = dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), " ")
_ASCII: dict[int, int | str] = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys(map(ord, "−‐‑‒–—﹣"), "-"),
    ord("’"): "'",
}
# No firm or id is called any of these; NA, None and Nan may well be.
_NEVER_A_NAME = re.compile(r"|#N/A.*|N/A|n/a|NULL|NaN|<NA>|\\N|[-–—.]+")
_MISSING = re.compile(r"#n/a.*|n[./]?[ad]\.?|null|none|nil|nan|nat|<na>|\\n|missing|\(blank\)|[-.]*|:", re.I)


def tidy(text: str) -> str:
    """Without padding, invisible characters or the ="007" that keeps a spreadsheet from dropping zeros."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE | _SPACES))
    text = text.strip()
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


def plain(text: str) -> str:
    """With the ASCII forms of digits, letters and minus signs, for cells that are not free text."""
    return tidy(text if text.isascii() else text.translate(_ASCII))


def slug(text: str) -> str:
    """Lower-case words joined by underscores."""
    return "_".join(re.findall(r"[^\W_]+", plain(text).lower().replace("%", " pct ")))


def squeezed(text: str) -> str:
    """Letters and digits alone, so that case, spaces and punctuation do not matter."""
    return slug(text).replace("_", "")


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(plain(text)) is not None


def read_text(text: str) -> str | None:
    text = tidy(text)
    if re.fullmatch(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)", text):
        raise ValueError("is a spreadsheet's error; mend the formula")
    return None if _NEVER_A_NAME.fullmatch(text) else text


@lru_cache(maxsize=1 << 16)  # nightly files repeat their ids
def read_id(text: str) -> str | None:
    if re.fullmatch(r"\d[.,]\d+[Ee]\+\d+", text.strip()):
        raise ValueError("is an id that a spreadsheet has rounded; export it again with the column as text")
    return read_text(text)


def by_value(
    cells: pl.Series, read: Callable[[str], Any], dtype: Any, distinct: pl.Series | None = None
) -> tuple[pl.Series, pl.Series | None]:
    """Read each distinct cell once. Gives the values, and the reasons if any could not be read."""
    texts = cells.unique().drop_nulls() if distinct is None else distinct
    if texts.is_empty():
        return pl.repeat(None, len(cells), dtype=dtype, eager=True).alias(cells.name), None
    # Python's objects take many times the memory of a series, so only so many exist at once.
    chunks = [_read_each(texts[n : n + _AT_ONCE], read, dtype) for n in range(0, len(texts), _AT_ONCE)]
    values, reasons = (pl.concat(parts).alias(cells.name) for parts in zip(*chunks, strict=True))
    if dtype == pl.String and values.equals(texts, check_names=False):
        return cells, None
    places = cells.cast(pl.Enum(texts), strict=False).to_physical()
    return values.gather(places), reasons.gather(places) if reasons.count() else None


def _read_each(texts: pl.Series, read: Callable[[str], Any], dtype: Any) -> tuple[pl.Series, pl.Series]:
    values: list[Any] = [None] * len(texts)
    reasons: list[str | None] = [None] * len(texts)
    for place, text in enumerate(texts.to_list()):
        try:
            values[place] = read(text)
        except ValueError as error:
            reasons[place] = str(error)
    return pl.Series(values, dtype=dtype), pl.Series(reasons, dtype=pl.String)


def mapped(cells: pl.Series, read: Callable[[str], Any], dtype: Any = pl.String) -> pl.Series:
    """The values alone, with null for a cell that cannot be read."""
    return by_value(cells, read, dtype)[0]
