"""Every setting with its default and meaning, for the manual and for a new workspace's file."""

import ast
import inspect
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from textwrap import wrap
from typing import Any

import tomlkit
from pydantic import BaseModel

from warehouse.settings.load import sections_in
from warehouse.settings.root import Settings


@dataclass(frozen=True)
class Setting:
    """``default`` is in TOML; it is None for a setting that is unset, or must be given."""

    key: str
    default: str | None
    required: bool
    description: str


@dataclass(frozen=True)
class Group:
    """A table of the file. ``repeated`` marks one of which the user writes any number."""

    header: str
    description: str
    settings: list[Setting]
    repeated: bool


def groups(model: type[Settings]) -> Iterator[Group]:
    for name, field in model.model_fields.items():
        yield from _groups(name, type(field.default), repeated=False, header=f"[{name}]")


def init_values(model: type[Settings]) -> dict[str, str]:
    """The dotted keys that a new workspace sets, from every section of every table."""
    return {
        f"{name}.{key}": value
        for name, field in model.model_fields.items()
        for section in type(field.default).__mro__
        for key, value in vars(section).get("init_values", {}).items()
    }


def commented_file(model: type[Settings], active: dict[str, str]) -> str:
    """A settings file with every default commented out, but for the ``active`` dotted keys."""
    lines = ["# Every setting is shown with its default. Remove the # before one to change it."]
    for group in groups(model):
        lines += ["", "", *_comment(group.description), "# " * group.repeated + group.header]
        for setting in group.settings:
            value = active.get(f"{group.header.strip('[]')}.{setting.key}")
            line = f"{setting.key} = {value}" if value else f"# {setting.key} = {setting.default or '...'}"
            lines += ["", *_comment(setting.description), line]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    return wrap(text, 110, initial_indent="## ", subsequent_indent="## ")


def _groups(path: str, section: type[BaseModel], *, repeated: bool, header: str) -> Iterator[Group]:
    settings: list[Setting] = []
    nested: list[Group] = []
    for key, field in section.model_fields.items():
        default = (
            None if field.is_required() else field.get_default(call_default_factory=True, validated_data={})
        )
        inner = next(sections_in(field.annotation), None)
        if inner is None:
            text = " ".join(_meaning(section, key).split())
            settings.append(
                Setting(key, None if default is None else _toml(default), field.is_required(), text)
            )
        elif isinstance(default, BaseModel):
            nested += _groups(f"{path}.{key}", inner, repeated=repeated, header=f"[{path}.{key}]")
        else:
            many = f"[{path}.{key}.NAME]" if isinstance(default, dict) else f"[[{path}.{key}]]"
            nested += _groups(f"{path}.{key}", inner, repeated=True, header=many)
    yield Group(header, " ".join((section.__doc__ or "").split()), settings, repeated)
    yield from nested


def _meaning(section: type[BaseModel], key: str) -> str:
    """The docstring under a field. pydantic would find these too, but at the start of every command."""
    found = (_field_docstrings(base.__module__).get((base.__name__, key)) for base in section.__mro__)
    return section.model_fields[key].description or next(filter(None, found), "")


@cache
def _field_docstrings(module: str) -> dict[tuple[str, str], str]:
    """By class and field."""
    found = {}
    tree = ast.parse("" if module == "builtins" else inspect.getsource(sys.modules[module]))
    for declared in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for pair in pairwise(declared.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[declared.name, name] = text
    return found


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{tomlkit.key(str(key)).as_string().strip()} = {_toml(item)}" for key, item in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return tomlkit.item(value).as_string()
