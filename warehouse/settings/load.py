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
from warehouse.settings.root import Settings

SETTINGS_FILE = "creditmill.toml"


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
        return model.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise CreditmillError(f"{SETTINGS_FILE} is not valid TOML: {error}") from None
    except ValidationError as error:
        raise CreditmillError("\n".join(_explain(detail, model) for detail in error.errors())) from None


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The sections that a field's type holds, however they are wrapped in tuples, tables or unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def _explain(detail: ErrorDetails, model: type[Settings]) -> str:
    name = ".".join(str(part) for part in detail["loc"])
    if detail["type"] != "extra_forbidden":
        message = detail["msg"].removeprefix("Value error, ")
        value = "" if isinstance(detail["input"], dict) else f" = {detail['input']!r}"
        return f"{SETTINGS_FILE}: {name}{value}: {message}"
    section: type[BaseModel] = model
    *path, key = (str(part) for part in detail["loc"])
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
    return f"{SETTINGS_FILE}: there is no setting {name}{hint}"
