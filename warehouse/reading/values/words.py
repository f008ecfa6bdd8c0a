"""Cells that name one of a known set: truth values, choices, countries and currencies."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache

from warehouse.reading.values.text import is_missing, plain, squeezed
from warehouse.table import Column

_TRUTH = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "ja", "vrai", "oui"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non"), False),
}
_COUNTRIES = {
    "GB": "uk greatbritain britain england",
    "US": "america",
    "RU": "russia",
    "TR": "turkey",
    "KR": "korea republicofkorea korearep",
    "NL": "holland",
    "CI": "ivorycoast",
    "MO": "macau",
    "HK": "hongkongsar",
    "AE": "uae",
    "BN": "brunei",
    "CV": "capeverde",
    "SZ": "swaziland",
    "MK": "macedonia",
    "CD": "democraticrepublicofthecongo drcongo",
    "VG": "britishvirginislands",
    "XK": "xk kosovo",
}


def read_boolean(text: str) -> bool | None:
    if is_missing(text):
        return None
    if (truth := _TRUTH.get(plain(text).lower())) is None:
        raise ValueError("is neither true nor false; write one of them")
    return truth


def choice_named(text: str, column: Column, spellings: Mapping[str | int, str]) -> str | int | None:
    word = squeezed(text)
    for choice in column.choices:
        if word in spellings.get(choice, "").split() or (
            isinstance(choice, str) and word == squeezed(choice)
        ):
            return choice
    return None


def read_choice(text: str, column: Column, spellings: Mapping[str | int, str]) -> str | int | None:
    choice = choice_named(text, column, spellings)
    if choice is None and not is_missing(text):
        raise ValueError(f"must be one of {', '.join(map(str, column.choices))}; correct it")
    return choice


def read_country(text: str) -> str | None:
    # Namibia is NA; "n/a" and "n.a." are not.
    if plain(text) != "NA" and is_missing(text):
        return None
    if country := _countries().get(_unaccented(text).removeprefix("the")):
        return country
    raise ValueError("is not a country; write its ISO code, such as US or DEU, or its English name")


def read_currency(text: str) -> str | None:
    if is_missing(text):
        return None
    code = {"€": "EUR", "£": "GBP", "US$": "USD", "EURO": "EUR"}.get(plain(text).upper(), plain(text).upper())
    # Old bonds are in currencies that ISO no longer lists, so any three letters pass.
    if not re.fullmatch("[A-Z]{3}", code):
        raise ValueError("is not a currency; write its three-letter ISO code, such as EUR")
    return code


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.replace("&", "and"))
    return squeezed("".join(letter for letter in letters if not unicodedata.combining(letter)))


@cache
def _countries() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    names = {
        _unaccented(name).removeprefix("the"): country.alpha_2
        for country in pycountry.countries
        for name in (getattr(country, field, None) for field in fields)
        if name
    }
    # The codes that ISO leaves to its users serve for regions and for simulated countries.
    private = ["AA", "ZZ", "EU", *(f"Q{c}" for c in "MNOPQRSTUVWXYZ"), *(f"X{chr(c)}" for c in range(65, 91))]
    others = {name: code for code, spellings in _COUNTRIES.items() for name in spellings.split()}
    return names | others | {code.lower(): code for code in private}
