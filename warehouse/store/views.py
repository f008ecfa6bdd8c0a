"""The views of the catalogue: one per table over its live files, and the analysts' views of ``sql/``."""

import glob
import graphlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from pathlib import Path

import polars as pl

from warehouse.settings import Settings
from warehouse.store.checksums import REMEDY, describe
from warehouse.store.connection import Connection, identifier, literal
from warehouse.table import Column, Table

SQL_FOLDER = Path(__file__).resolve().parents[2] / "sql"
SIMULATED_LABEL = "SIMULATED DATA. "
_SETTING = re.compile(r"\bsetting\('([\w.]+)'\)")
_INCLUDE = re.compile(r"\binclude\('(_\w+)'\)")
_MOST_LOST_DATES = 50


@dataclass(frozen=True)
class AnalystView:
    """``sql/<subject>/<name>.sql``: comment lines that describe the view, then its SELECT.

    ``setting('table.key')`` in the query stands for that setting's value, as text. ``include('_name')``
    stands for the lines that several views share, in ``_name.sql`` beside it, and adds their comment.
    """

    name: str
    subject: str
    description: str
    query: str


@cache
def analyst_views() -> tuple[AnalystView, ...]:
    """The views of ``sql/``, each after those that it reads."""
    views = {}
    for path in sorted(SQL_FOLDER.glob("*/[!_]*.sql")):
        views[path.stem] = AnalystView(path.stem, path.parent.name, *_described_query(path))
    reads = {
        name: sorted(
            set(re.findall(r"(?i)(?:\bfrom|\bjoin|,)\s+(\w+)", view.query)) & (views.keys() - {name})
        )
        for name, view in views.items()
    }
    return tuple(views[name] for name in graphlib.TopologicalSorter(reads).static_order())


def _described_query(path: Path) -> tuple[str, str]:
    lines = path.read_text(encoding="utf-8").splitlines()
    start = next(n for n, line in enumerate(lines) if not line.startswith("--"))
    comments = [line.removeprefix("--").strip() for line in lines[:start]]
    query = "\n".join(lines[start:]).strip().rstrip(";")
    for name in _INCLUDE.findall(query):
        comment, text = _described_query(path.with_stem(name))
        comments.append(comment)
        query = query.replace(f"include('{name}')", text)
    return " ".join(comments), query


def settings_in_views(settings: Settings) -> dict[str, object]:
    """The values of the settings that the views name."""
    keys = sorted({key for view in analyst_views() for key in _SETTING.findall(view.query)})
    return {key: reduce(getattr, key.split("."), settings) for key in keys}


def create_table_view(
    connection: Connection, root: Path, table: Table, files: pl.DataFrame, label: str
) -> None:
    """A view over exactly ``files``. Files written before a column was declared give it as null.

    A query that needs a file marked as damaged fails, and says so.
    """
    layouts = {names: json.loads(names) for names in dict.fromkeys(files["column_names"])}
    extras = dict.fromkeys(name for names in layouts.values() for name in names if name not in table.names)
    columns = [*table.columns, *(Column(name, "number", table.extra) for name in extras)]
    # With as_of in the path, a query for one day opens one file. But DuckDB takes every name=value
    # in a path for a column, so the folders above the workspace must have none.
    by_path = table.partitioning in ("day", "month") and "=" not in str(root)
    options = (
        "hive_partitioning = true, hive_types = {'as_of': DATE}" if by_path else "hive_partitioning = false"
    )
    sound: dict[str, list[str]] = {}
    for names, path, damage in zip(files["column_names"], files["path"], files["damage"], strict=True):
        if damage is None:
            sound.setdefault(names, []).append(path)
    selects = [
        f"SELECT {_select_list(columns, layouts[names])}"
        f" FROM read_parquet({_path_list(root, paths)}, {options})"
        for names, paths in sound.items()
    ]
    if files["damage"].count():
        selects += _failing_selects(columns, files.drop_nulls("damage"))
    query = " UNION ALL ".join(selects) or f"SELECT {_select_list(columns, [])} WHERE false"
    create_view(connection, table.name, query, label + table.description, columns)


def create_analyst_views(connection: Connection, label: str, settings: Mapping[str, object]) -> None:
    def value(named: re.Match[str]) -> str:
        return "NULL" if (given := settings.get(named[1])) is None else literal(given)

    for view in analyst_views():
        create_view(connection, view.name, _SETTING.sub(value, view.query), label + view.description, [])


def create_view(connection: Connection, name: str, query: str, comment: str, columns: list[Column]) -> None:
    view = identifier(name)
    comments = [f"COMMENT ON VIEW {view} IS {literal(comment)}"]
    comments += [f"COMMENT ON COLUMN {view}.{identifier(c.name)} IS {literal(c.comment)}" for c in columns]
    connection.execute(f"CREATE OR REPLACE VIEW {view} AS {query}\n; {'; '.join(comments)}")


def _failing_selects(columns: list[Column], lost: pl.DataFrame) -> Iterator[str]:
    """Each fails unless the query leaves out its date. Very many fail as one, whatever the date."""
    few = lost.height <= _MOST_LOST_DATES
    for entry in lost.head(lost.height if few else 1).to_dicts():
        error = f"error({literal(f'{describe(entry)}; {REMEDY}')})"
        cells = {column.name: f"{error}::{column.sql_type}" for column in columns}
        if few and entry["as_of"]:
            cells["as_of"] = f"DATE {literal(entry['as_of'])}"
        listed = ", ".join(f"{cell} AS {identifier(name)}" for name, cell in cells.items())
        yield f"SELECT {listed} WHERE {error}"


def _path_list(root: Path, paths: list[str]) -> str:
    """One text, split by DuckDB: a list of thousands of literals is far slower to parse and to store."""
    folder = literal(glob.escape(root.as_posix()) + "/")
    joined = literal("|".join(f"@{path}" for path in paths))
    return f"string_split(replace(replace({joined}, '|', chr(31)), '@', {folder}), chr(31))"


def _select_list(columns: list[Column], present: list[str]) -> str:
    return ", ".join(
        identifier(c.name) if c.name in present else f"NULL::{c.sql_type} AS {identifier(c.name)}"
        for c in columns
    )
