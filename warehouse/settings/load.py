"""Read ``creditmill.toml``, turning each mistake into a message."""

import codecs
import difflib
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from warehouse.errors import CreditmillError
from warehouse.settings.demands import demand, mended, written
from warehouse.settings.root import Settings

SETTINGS_FILE = "creditmill.toml"

_Place = tuple[str | int, ...]


def settings_text(workspace: Path) -> str:
    raw = (workspace / SETTINGS_FILE).read_bytes()
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise CreditmillError(f"{SETTINGS_FILE}, line {line}: not UTF-8; save the file as UTF-8") from None


def validated_settings(text: str, model: type[Settings]) -> Settings:
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = "; text needs quotes, and a date is year-month-day" * ("Invalid value" in str(error))
        raise CreditmillError(f"{SETTINGS_FILE} is not valid TOML: {error}{hint}") from None
    try:
        return model.model_validate(values)
    except ValidationError as error:
        by_place: dict[_Place, list[ErrorDetails]] = {}
        for detail in error.errors():
            by_place.setdefault(_place(detail, values), []).append(detail)
        # A list whose item is wrong is also reported as too short, or as not of its other forms.
        innermost = [p for p in by_place if not any(o != p and o[: len(p)] == p for o in by_place)]
        lines = (f"{SETTINGS_FILE}: {_explain(place, by_place[place], model)}" for place in innermost)
        raise CreditmillError("\n".join(lines)) from None


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The sections that a field's type holds, however they are wrapped in tuples, tables or unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _place(detail: ErrorDetails, values: Any) -> _Place:
    """The keys that lead to the mistake in the file, without the names of the types that were tried."""
    place = []
    for part in detail["loc"]:
        if part in (
            values if isinstance(values, dict) else range(len(values)) if isinstance(values, list) else ()
        ):
            place.append(part)
            values = values[part]
    return (*place, detail["loc"][-1]) if detail["type"] == "missing" else tuple(place)


def _explain(place: _Place, details: list[ErrorDetails], model: type[Settings]) -> str:
    """A setting that may take several forms has an error for each."""
    first, name = details[0], ".".join(map(str, place))
    if first["type"] == "extra_forbidden":
        return _unknown(place, model)
    if first["type"] == "missing":
        return f"{name} is missing; add it"
    value = "" if isinstance(first["input"], dict) else f" = {written(first['input'])}"
    if own := [detail["msg"] for detail in details if not demand(detail)]:
        return f"{name}{value}: {own[0].removeprefix('Value error, ')}"
    demands = ", or ".join(dict.fromkeys(filter(None, map(demand, details))))
    meant = next(filter(None, map(mended, details)), None) if isinstance(place[-1], str) else None
    return f"{name}{value}: must be {demands}" + (f"; did you mean {place[-1]} = {meant}?" if meant else "")


def _unknown(place: _Place, model: type[Settings]) -> str:
    section: type[BaseModel] = model
    *path, key = map(str, place)
    for part in path:
        if part in section.model_fields:
            section = next(sections_in(section.model_fields[part].annotation), section)
    elsewhere = [
        f"{outer}.{key}"
        for outer, field in model.model_fields.items()
        if any(key in inner.model_fields for inner in sections_in(field.annotation))
    ]
    near = difflib.get_close_matches(key.lower(), section.model_fields, n=1, cutoff=0.6 if elsewhere else 0)
    suggestion = [".".join([*path, match]) for match in near] + elsewhere
    hint = f"; did you mean {suggestion[0]}?" if suggestion else ""
    return f"there is no setting {'.'.join([*path, key])}{hint}"
