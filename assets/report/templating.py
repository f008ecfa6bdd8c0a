"""The templates, which escape whatever they are given."""

import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

_VOWELS = re.compile("[aeiouy]")


@cache
def template(name: str) -> Template:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["thousands"] = "{:,}".format
    environment.filters["titled"] = _titled
    return environment.get_template(name)


def _titled(code: str) -> str:
    """An asset's or a check's name, in words. One without a vowel is an abbreviation."""
    words = " ".join(word if _VOWELS.search(word) else word.upper() for word in code.split("_"))
    return words[:1].upper() + words[1:]
