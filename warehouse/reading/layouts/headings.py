"""Which column of a feed a file's heading means."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from warehouse.feed import Feed
from warehouse.reading.values.text import slug, squeezed

_UNITS = {"pct": "percent", "percent": "percent", "bp": "basis_points", "bps": "basis_points"}
_UNIT_LAST = re.compile(r"(.+?)(?:_in)?_(pct|percent|bps?|years)")


class Meaning(NamedTuple):
    """``rank`` is lower the surer the match; ``unit`` is one that the heading states."""

    column: str
    rank: int
    unit: str | None = None


@cache
def _vocabulary(feed: Feed) -> dict[str, Meaning]:
    others = {column.name: feed.vocabulary.headings.get(column.name, "") for column in feed.own_columns}
    others |= feed.vocabulary.context
    words = {squeezed(name): Meaning(name, 0) for name in others}
    for name, synonyms in others.items():
        bare = _UNIT_LAST.fullmatch(name)
        for rank, word in enumerate([*([squeezed(bare[1])] if bare else []), *synonyms.split()], 1):
            words.setdefault(word, Meaning(name, rank))
    return words


@lru_cache(maxsize=4096)
def meaning(heading: str, feed: Feed) -> Meaning | None:
    words = _vocabulary(feed)
    for column, pattern in feed.vocabulary.preferred.items():
        if re.fullmatch(pattern, heading.strip().lower()):
            return Meaning(column, -1)
    if found := words.get(squeezed(heading)):
        return found
    with_unit = _UNIT_LAST.fullmatch(slug(heading))
    if with_unit and (found := words.get(squeezed(with_unit[1]))):
        # A share of assets is not the assets.
        is_rate = found.column.endswith(("_pct", "_bp", "_price", "_rate", "probability"))
        if is_rate and with_unit[2] in _UNITS:
            return found._replace(unit=_UNITS[with_unit[2]])
        if with_unit[2] == "years" and found.column.endswith("_years"):
            return found
    return None


def doubt_about(heading: str, absent: list[str], feed: Feed) -> str | None:
    """Why a heading that may mean one of the absent columns was not read as it."""
    column, otherwise = feed.vocabulary.doubtful.get(squeezed(heading), (None, ""))
    return f"is not read as {column}, as it often means {otherwise}" if column in absent else None
