"""What a type of rating means, however an agency or a vendor spells it, and its place in the order."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from assets.ratings.reading.agencies import read_agency
from warehouse.reading.values.text import slug
from warehouse.table import Column

RATING_TYPE = Column("rating_type", "text", "The type of rating, where the file has several", nullable=True)
TYPE_AS_WRITTEN = Column("type_as_written", "text", "The file's own words for the type", nullable=True)
TYPE_RANK = Column("type_rank", "integer", "The type's place in the order of preference", nullable=True)
ENDS_TYPE = Column("ends_type", "boolean", "The rating is withdrawn with this default", nullable=True)

# Ranks after those of the listed types. Outlooks count whichever type serves.
_OTHER_LONG_TERM, _PROBABILITY_OF_DEFAULT, INSTRUMENT_RANK, OUTLOOKS_RANK = 1_000, 1_500, 2_000, 10_001
SIDES = {"foreign": "foreign", "fc": "foreign", "local": "local", "lc": "local", "domestic": "local"}

_SHORT_TERM = re.compile(r"(^|_)(st|short|shortterm|commercial_paper|cp)(_|$)")
_LONG_TERM = re.compile(r"(^|_)(lt|long|longterm)(_|$)")
_OTHER_SCALE = re.compile(
    r"(^|_)(national|natl|nsr|regional|recovery|support|viability|assessment|baseline|xgs|lgd|loss_given)(_|$)"
)
_NOTCHED = re.compile(r"(^|_)(sub|subordinated?|junior|jr|preferred|preference|hybrid|secured)(_|$)")
_SAME = SIDES | {
    **{"fgn": "foreign", "dom": "local", "corp": "corporate", "sr": "senior", "unsec": "unsecured"},
    **dict.fromkeys(("idr", "icr", "obligor", "entity", "issuers"), "issuer"),
    **{"cfr": "corporate family", "pdr": "probability", "prob": "probability"},
}
_SAY_NOTHING = frozenset(
    "lt l long term longterm rating ratings rtg credit default debt currency curr of global scale "  # noqa: SIM905
    "organization instrument".split()
)

Meaning = frozenset[str]


def meaning_of(text: str) -> Meaning:
    """The words that tell one type from another: 'LT FC IDR' and 'Foreign Issuer Credit' have the same."""
    words = " ".join(_SAME.get(word, word) for word in slug(text).split("_"))
    return frozenset(words.split()) - _SAY_NOTHING


class RatingType(NamedTuple):
    """The cells of a row that say what is rated. An absent one is empty."""

    agency: str
    kind: str
    sub_type: str
    term: str
    instrument: str

    @property
    def name(self) -> str:
        """One name for all spellings. Each instrument is a type of its own."""
        return " ".join([*sorted(meaning_of(self._words)), slug(self.instrument)]).strip()

    @property
    def _words(self) -> str:
        return slug(f"{self.kind} {self.sub_type} {self.term}")

    def rank(self, orders: Mapping[str, Sequence[str]], *, listed_only: bool) -> int | None:
        """Lower is better. None for a type that is not read."""
        words = self._words
        if _SHORT_TERM.search(words) or slug(self.term) == "s":
            return None
        if "outlook" in words:
            return None if _OTHER_SCALE.search(words) else OUTLOOKS_RANK
        own = next(
            (types for name, types in orders.items() if read_agency(name) == read_agency(self.agency)), ()
        )
        place = self._place([[*map(meaning_of, order)] for order in (own, orders["any"])])
        if place is None and not _OTHER_SCALE.search(words):
            if "probability" in meaning_of(words):
                place = _PROBABILITY_OF_DEFAULT
            elif not listed_only and (_LONG_TERM.search(words) or slug(self.term) == "l" or not words):
                place = _OTHER_LONG_TERM
        if place is None or not self.instrument:
            return place
        # Secured and subordinated debt is rated above or below its issuer.
        return place + INSTRUMENT_RANK * (2 if _NOTCHED.search(slug(f"{words} {self.instrument}")) else 1)

    def _place(self, orders: list[list[Meaning]]) -> int | None:
        """In the first order that has the type itself, or else has it without its currency or sub-type."""
        whole = meaning_of(self._words)
        broader = [whole - {"foreign", "local"}, meaning_of(self.kind), meaning_of(self.term)]
        near = [] if _OTHER_SCALE.search(self._words) else [meaning for meaning in broader if meaning]
        before = 0
        for order in orders:
            for meaning in (whole, *near):
                if meaning in order:
                    behind = 0 if meaning == whole else 2 if "local" in whole else 1
                    return 3 * (before + order.index(meaning)) + behind
            before += len(order)
        return None
