"""Rating symbols with all that agencies and vendors attach to them."""

import re
from typing import NamedTuple

from assets.ratings.scales import AM_BEST_NOTCHES, MOODYS_SYMBOLS, NOTCHES
from warehouse.reading.values.text import is_missing, plain, squeezed
from warehouse.reading.values.words import read_country

SHORT_TERM = "is a short-term rating, and only long-term ones are read"
_OR_MAP_IT = "or map it with values under [[reading.sources]]"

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
    r"A-[123]\+?|A1\+|B-[123]|P-?[123]|PRIME-?[123]|NP|NOTPRIME|F-?[123]\+?|R-[1-5].*|AMB-[1-4]\+?|"
    r"V?MIG-?[1-4]|SG|SP-[123]\+?|K[123]\+?|J-[123]\+?|NJ|S-[1-4]\+?"
)
# The short-term grades that are written like long-term ones, each with the ratings that it goes with.
_SHORT_BESIDE = {"B": r"BB?[+-]?", "C": r"CCC[+-]?|CC?", "D": "S?D", "SD": "SD", "RD": "RD", "NR": "NR"}
_QUALIFIER = re.compile(
    r"(?i:^(?:\(P\)|#|PROV\.?-?)|(?:\((?:[PUEI]|SF|EXP|HYB|PI|PRELIM|UNSOLICITED)\)|-PD|SF|PI|U|PRELIM|EXP|EMR)$)"
    # Single letters count only after a whole symbol in capitals, or a word such as Cat would be a rating.
    r"|(?<=[A-D1-3+-])(?:pr|pd|[tpirqceLG])$"
)
# AM Best's descriptions and size categories, as in "A- (Excellent) XV".
_BESTS_WORDS = re.compile(
    r" ?\((?:exceptional|superior|excellent|(?:very )?good|fair|marginal|(?:very )?weak|poor)\)| [IVX]+$",
    re.I,
)
_GRADE = r"(?:AAA|AA|A|BBB|BB|B|CCC|CC|C|SD|RD|D|NR|WD|A-[123]|F[123])[+-]?"
# National scales: Moody's Aa3.br and BR-1, and S&P's brAA+. Then Moody's counterparty risk assessments, and
# Fitch's ratings without government support.
_OTHER_SCALE = re.compile(
    rf"(?:\(P\))?[A-Da-d][A-Ca-c]{{0,2}}[1-3+-]?\.[a-zA-Z]{{1,2}}|WR\.[a-z]{{2}}|(?!SP|[A-D]{{2}})[A-Z]{{2}}-[1-4]|"
    rf"(?![abc]{{2}})[a-z]{{2}}{_GRADE}|.+\((?:cr|xgs)\)"
)
_IN_A_COUNTRY = re.compile(rf"{_GRADE} ?(?:\(EXP\))?\(([a-zA-Z]{{2,3}})\)")  # Fitch's AA(bra)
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
        "is not an outlook; write stable, positive, negative, watch_positive, watch_negative or developing, "
        + _OR_MAP_IT
    )


def read_rating(text: str, agency: str | None = None) -> Rating:
    """The symbol as its scale spells it, and the outlook or watch that the cell carries."""
    if is_missing(text):
        return Rating(None, None)
    text = " ".join(plain(text).split())
    if is_on_another_scale(text):
        raise ValueError("is not a long-term rating on the global scale; give that, or leave it out")
    if agency == "am_best":
        text = _BESTS_WORDS.sub("", text)
    if symbol := _symbol(text, agency):
        return Rating(symbol, None)
    if len(text) <= _MOST_CHARACTERS and (rating := _with_outlook(text, agency)):
        return rating
    raise ValueError(f"is not a long-term rating on any known scale; correct it, {_OR_MAP_IT}")


def is_on_another_scale(text: str) -> bool:
    """Whether the cell holds a national-scale rating or the like, whatever follows it."""
    text = plain(text)[:_MOST_CHARACTERS]
    if _OTHER_SCALE.fullmatch(re.split(r"[ */]|(?<!^)\((?!cr\)|xgs\))", text)[0].removesuffix("sf")):
        return True
    marked = _IN_A_COUNTRY.match(text)
    if not marked or _outlook(marked[1]) or _QUALIFIER.search(f"({marked[1]})"):
        return False
    try:
        return read_country(marked[1]) is not None
    except ValueError:
        return False


def _long_term_part(text: str, agency: str | None) -> str:
    """Of a long-term and a short-term rating in one cell, such as 'BBB/A-2' or 'BB B', the first."""
    if not (pair := re.fullmatch(r"([^ /]+)(?: | ?/ ?)([^ /]+)", text)):
        return text
    long, short = pair.groups()
    # Without an agency, BB/B may as well be two agencies' long-term ratings.
    fits = agency not in (None, "moodys") and re.fullmatch(_SHORT_BESIDE.get(short, ""), long)
    return long if fits or _SHORT_SYMBOL.fullmatch(short.upper()) else text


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
    if text.upper() not in _SPELLINGS:
        text = _long_term_part(text, agency)
    if re.match(r"(?i)[a-d]+ [a-d]", text):
        return None  # two symbols, which must not run together into a third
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
