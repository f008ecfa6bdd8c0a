"""The names that rating agencies go by."""

import re

from warehouse.reading.values.text import is_missing, slug, squeezed

_AGENCIES = {
    "sp": r"sp|sandp|snp|sp(global|ratings).*|standard(and)?poor.*",
    "moodys": r"moody.*|mdy|mis",
    "fitch": r"fitch.*",
    "dbrs": r"(morningstar)?dbrs.*|dominionbond.*",
    "am_best": r"ambest.*|amb|best|bests",
    "morningstar": r"morningstar.*",
    "kbra": r"kbra|kroll.*",
    "egan_jones": r"eganjones.*|ejr",
    "jcr": r"jcr|japancreditrating.*",
}


def known_agency(text: str) -> str | None:
    word = squeezed(text)
    return next((name for name, pattern in _AGENCIES.items() if re.fullmatch(pattern, word)), None)


def read_agency(text: str) -> str | None:
    return None if is_missing(text) else known_agency(text) or slug(text) or None
