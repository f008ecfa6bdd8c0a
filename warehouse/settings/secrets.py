"""Secrets. A setting holds only ``${NAME}``; the environment variable is read at the moment of use."""

import os
import re
from urllib.parse import quote, unquote

from warehouse.errors import CreditmillError

_VARIABLE = re.compile(r"\$\{(\w+)\}", re.ASCII)
_PASSWORDS = (
    re.compile(r"://[^:/]*:([^@]+)@"),
    re.compile(r"(?:password|pwd|secret|token|signature|sig)=([^&;]+)", re.IGNORECASE),
)
_SHORT = 6


def revealed(template: str, *, escaped: bool = False) -> str:
    """The text with each variable's value in its place, percent-encoded if ``escaped``."""

    def value(match: re.Match[str]) -> str:
        if not (found := _value(match[1])):
            raise CreditmillError(f"the environment variable {match[1]} is not set; set it, and start again")
        return quote(found, safe="") if escaped else found

    return _VARIABLE.sub(value, template)


def revealed_url(template: str) -> str:
    """A variable that stands for the user, the password or a parameter may hold any character."""
    parts = re.fullmatch(r"([^/]*://)([^/]*@)?([^?]*)(.*)", template, re.DOTALL)
    if not parts:
        return revealed(template)
    scheme, login, place, parameters = parts.groups("")
    return "".join(
        (revealed(scheme), revealed(login, escaped=True), revealed(place), revealed(parameters, escaped=True))
    )


def hidden(text: str, *templates: str) -> str:
    """A library's message, with the values of the templates' variables put back to ``${NAME}``."""
    names: dict[str, str] = {}
    for name in _VARIABLE.findall(" ".join(templates)):
        if value := _value(name):
            # Where the value is a whole address, a message may quote just its password or its path.
            for part in (value, *passwords_in(value), *re.findall(r"^https?://[^/]+(/.{8,})", value)):
                names |= dict.fromkeys((part, unquote(part), quote(part, safe=""), repr(part)[1:-1]), name)
    patterns = [
        re.escape(part) if len(part) >= _SHORT else rf"(?<!\w){re.escape(part)}(?!\w)"
        for part in sorted(names, key=len, reverse=True)
    ]
    return re.sub("|".join(patterns), lambda match: f"${{{names[match[0]]}}}", text) if names else text


def unset_variables(*templates: str) -> list[str]:
    return sorted({name for name in _VARIABLE.findall(" ".join(templates)) if not _value(name)})


def passwords_in(url: str) -> list[str]:
    return [found for pattern in _PASSWORDS for found in pattern.findall(url)]


def refuse_written_out(setting: str, *secrets: str) -> None:
    """For a section's validator: the settings file is copied, committed and backed up."""
    if not all(_VARIABLE.search(secret) for secret in secrets):
        raise ValueError(
            f"{setting} holds a secret; write ${{NAME}} in its place, and set the environment variable NAME"
        )


def _value(name: str) -> str:
    return os.environ.get(name, "").strip("\r\n")
