"""Rating symbols with all that agencies and vendors attach to them."""

import re
from typing import NamedTuple

from assets.ratings.scales import AM_BEST_NOTCHES, MOODYS_SYMBOLS, NOTCHES
from warehouse.reading.values.text import is_missing, plain, squeezed

SHORT_TERM = "is a short-term rating, and only long-term ones are read"

_WATCH = "(?:on)?(?:credit|rating)?(?:watch|cw|rw|underreview|review|rur|ur)(?:for|with)?(?:possible)?"
_DIRECTIONS = {
    "positive": "pos|positive|p|up|upg|upgrade",
    "negative": "neg|negative|n|down|dng|downgrade",
    "developing": "dev|develop|developing|evolving|evo|e|uncertain|unc|directionuncertain",
}
_NO_OUTLOOK = re.compile("nm|notmeaningful|noo|nooutlook|notonwatch|offwatch|no|false|rwr|nr|wr|wd|withdrawn")
_SPELLINGS = {
    **{symbol.upper().replace(" ", ""): symbol for symbol in reversed(NOTCHES)},
    **{re.sub(r" \((.).*", r"\1", symbol).upper(): symbol for symbol in NOTCHES if "(" in symbol},
    **dict.fromkeys(("DEFAULT", "DEFAULTED", "DEF", "INDEFAULT"), "D"),
    **{"SELECTIVEDEFAULT": "SD", "RESTRICTEDDEFAULT": "RD", "LIMITEDDEFAULT": "LD"},
    **dict.fromkeys(
        ("WITHDRAWN", "WITHDRAWAL", "RATINGWITHDRAWN", "W", "WO", "WE", "PIF", "PAIDINFULL"), "WR"
    ),
    **dict.fromkeys(("DISCONTINUED", "DISC", "DISCONTINUED-REPAID", "DISCONTINUED-WITHDRAWN"), "WR"),
    **dict.fromkeys(("NOTRATED", "UNRATED", "N.R.", "N/R"), "NR"),
    **{"CCC/C": "CCC", "CCC-C": "CCC", "CCCTOC": "CCC", "CCC/CC": "CCC", "CAA-C": "Caa", "CA-C": "Ca"},
}
_SHORT_SYMBOL = re.compile(
    r"A-[123]\+?|A1\+|B-[123]|P-?[123]|PRIME-?[123]|NP|NOTPRIME|F-?[123]\+?|R-[1-5].*|AMB-[1-4]\+?"
)
_QUALIFIER = re.compile(r"^\(P\)|(?:\((?:P|SF|EXP|HYB|U|PI)\)|-PD|SF|PI|U|PRELIM)$", re.I)
_PARTS = re.compile(r"(?P<symbol>.*?) *(?:\*(?P<watch>[-+]?))? *(?:[(\[](?P<bracket>[^()\[\]]*)[)\]])?")
_MOST_CHARACTERS = 100


class Rating(NamedTuple):
    """A cell may hold a symbol, an outlook, both or neither."""

    symbol: str | None
    outlook: str | None


def read_outlook(text: str) -> str | None:
    word = re.sub("^(rating)?outlook|outlook$|implications$", "", squeezed(text.replace("(m)", "")))
    if is_missing(text) or _NO_OUTLOOK.fullmatch(word) or _NO_OUTLOOK.fullmatch(squeezed(text)):
        return None
    if word in ("stable", "sta", "stb", "stab"):
        return "stable"
    direction = re.sub(f"^{_WATCH}|{_WATCH}$", "", word)
    if word and not direction:
        return "developing"
    for name, spellings in _DIRECTIONS.items():
        if re.fullmatch(spellings, direction) and len(word) > 1:
            return f"watch_{name}" if direction != word and name != "developing" else name
    raise ValueError(
        "is not an outlook; write stable, positive, negative, watch_positive, watch_negative or developing"
    )


def read_rating(text: str, agency: str | None = None) -> Rating:
    """The symbol as its scale spells it, and the outlook or watch that the cell carries."""
    if is_missing(text):
        return Rating(None, None)
    text = " ".join(plain(text).split())
    if symbol := _symbol(text, agency):
        return Rating(symbol, None)
    if len(text) <= _MOST_CHARACTERS and (rating := _with_outlook(text, agency)):
        return rating
    raise ValueError("is not a long-term rating on any known scale; correct it")


def _with_outlook(text: str, agency: str | None) -> Rating | None:
    parts = _PARTS.fullmatch(text)
    if parts and parts["symbol"] != text:
        symbol, bracket = _symbol(parts["symbol"], agency), parts["bracket"] or ""
        watch = {"+": "watch_positive", "-": "watch_negative", "": "developing"}.get(parts["watch"])
        if (symbol or (bracket and not parts["symbol"])) and (
            not bracket.strip() or _outlook(bracket) or bracket == "NM"
        ):
            return Rating(symbol, watch or _outlook(bracket))
    if outlook := _outlook(text):
        return Rating(None, outlook)
    # "BBB+ Stable", and S&P's "BBB+/Stable/A-2", whose last part is the short-term rating.
    words = re.fullmatch(r"([^/]+?) ?/ ?([^/]+)(?:/[^/]*)?", text) or re.fullmatch(r"(\S+?),? (.+)", text)
    if words and _outlook(words[2]) and (symbol := _symbol(words[1], agency)):
        return Rating(symbol, _outlook(words[2]))
    return None


def _outlook(text: str) -> str | None:
    try:
        return read_outlook(text)
    except ValueError:
        return None


def _symbol(text: str, agency: str | None) -> str | None:
    text = text.replace(" ", "")
    for _ in range(3):
        if text.upper() not in _SPELLINGS:
            text = _QUALIFIER.sub("", text)
    upper = text.upper()
    if upper.endswith("/LD"):
        return "LD" if _symbol(text[:-3].rpartition("/")[2], agency) else None
    # S&P's A-1 is often typed as Moody's A1.
    if _SHORT_SYMBOL.fullmatch(upper) or (agency == "sp" and upper in ("A1", "A2", "A3")):
        raise ValueError(f"{SHORT_TERM}; remove the short-term rows")
    if agency == "am_best":
        own = next((symbol for symbol in (text, text.lower()) if symbol in AM_BEST_NOTCHES), None)
        if own:
            return own
    if text in NOTCHES and not (agency == "moodys" and upper in ("AAA", "AA")):
        return text
    if agency == "moodys" and text.capitalize() in (*MOODYS_SYMBOLS, "Aa"):
        return text.capitalize()
    return _SPELLINGS.get(re.sub(r"(?<=[ABC])(HIGH|LOW)$", r"(\1)", upper))
