"""The templates, which escape whatever they are given."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template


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
    """An asset's or a check's name, in words."""
    words = " ".join("PD" if word == "pd" else word for word in code.split("_"))
    return words[:1].upper() + words[1:]
