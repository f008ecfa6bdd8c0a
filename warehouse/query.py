"""Read-only SQL over the warehouse, as it is or as it was."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any

import duckdb
import polars as pl

from warehouse.errors import CreditmillError, UsageError
from warehouse.store import Store, catalogue
from warehouse.store.checksums import REMEDY, damaged, describe
from warehouse.store.connection import Connection
from warehouse.store.records import FILES

_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
# Other table functions write logs and profiles, or run SQL that they are given as text.
_READING_FUNCTIONS = re.compile(
    r"(duckdb|pragma|parquet|read|test)_\w+|range|generate_series|unnest|repeat|repeat_row|glob|summary"
    r"|sniff_csv|json_each|json_tree|query_table|histogram|histogram_values|pg_timezone_names"
    r"|icu_calendar_names"
)
_WRITING_WORDS = re.compile(rb"(?i)(copy|insert|update|delete|merge|truncate)\b")


@contextmanager
def connected(store: Store, at: datetime | None = None) -> Iterator[Connection]:
    """A connection whose views show what was published at a UTC time, or now."""
    with store.connect() as connection:
        if at is not None:
            earliest = catalogue.info(connection, store.path)["history_from"]
            if at < earliest:
                raise CreditmillError(
                    f"history begins at {earliest} UTC; storage.retention_days sets its length"
                )
            files = pl.DataFrame(connection.sql(catalogue.current(FILES, at)))
            found = damaged(store.root, files)
            files = pl.concat([files.join(found, on="path", how="anti"), found])
            _link_in_memory(connection, store, files, at)
        yield connection


@contextmanager
def connected_without(store: Store, lost: pl.DataFrame) -> Iterator[Connection]:
    """A connection whose views leave out some damaged files, for a reader that says so itself."""
    with store.connect() as connection:
        if lost.height:
            files = pl.DataFrame(connection.sql(catalogue.current(FILES)))
            sound = files.filter(pl.col("damage").is_null()).join(lost, on="path", how="anti")
            _link_in_memory(connection, store, sound, None)
        yield connection


def _link_in_memory(connection: Connection, store: Store, files: pl.DataFrame, at: datetime | None) -> None:
    connection.execute("USE memory; CREATE VIEW warehouse_info AS FROM warehouse.warehouse_info")
    catalogue.link_all(
        connection,
        store.root,
        store.tables,
        store.simulated,
        store.view_settings,
        at,
        "warehouse.history",
        files,
    )


@contextmanager
def answered(store: Store, query: str, at: datetime | None = None) -> Iterator[duckdb.DuckDBPyRelation]:
    """The result of one query. A statement that could write anything is refused."""
    try:
        with connected(store, at) as connection:
            statements = connection.extract_statements(query)
            if len(statements) != 1:
                raise UsageError("give exactly one SQL statement")
            if not _only_reads(connection, statements[0]):
                raise CreditmillError("the warehouse is read-only; only queries such as SELECT are run")
            yield connection.sql(query)
    except duckdb.Error as error:
        raise CreditmillError(_damage_behind(store, error) or str(error)) from None


def _damage_behind(store: Store, error: duckdb.Error) -> str | None:
    """The damaged file that DuckDB's message names, if it names one."""
    files = store.snapshot().records(FILES)
    found = damaged(store.root, files.filter(pl.lit(str(error)).str.contains(pl.col("path"), literal=True)))
    return f"{describe(found.row(0, named=True))}; {REMEDY}" if found.height else None


def _only_reads(connection: Connection, statement: duckdb.Statement) -> bool:
    if statement.type == duckdb.StatementType.EXPLAIN:  # EXPLAIN ANALYZE runs what it explains
        explained = re.sub(r"(?i)^\s*explain\s+(analy[sz]e\s+)?", "", statement.query)
        return explained != statement.query and _text_only_reads(connection, explained)
    if statement.type == duckdb.StatementType.MULTI:  # a PIVOT, which is a query if it can be a subquery
        with suppress(duckdb.ParserException):
            connection.extract_statements(f"FROM ({statement.query.rstrip().rstrip(';')}\n)")
            return _words_only_read(connection, statement.query)
    if statement.type != duckdb.StatementType.SELECT:
        return False
    # A SELECT may hold a COPY or an INSERT in its WITH, at any depth.
    [(text,)] = connection.execute("SELECT json_serialize_sql(?)", [statement.query]).fetchall()
    with suppress(RecursionError):
        if not (tree := json.loads(text))["error"]:
            return all(_node_only_reads(connection, node) for node in _nodes(tree))
    return _words_only_read(connection, statement.query)


def _text_only_reads(connection: Connection, text: str) -> bool:
    return all(_only_reads(connection, statement) for statement in connection.extract_statements(text))


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
    if isinstance(tree, dict | list):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from _nodes(child)


def _node_only_reads(connection: Connection, node: dict[str, Any]) -> bool:
    kind = node.get("type")
    if kind != "TABLE_FUNCTION":
        return not (isinstance(kind, str) and kind.endswith("_NODE")) or kind in _READING_NODES
    name = node["function"]["function_name"].lower()
    if name == "query":  # it runs a text, which can be judged if it is written out
        calls = [each["class"] for each in _nodes(node["function"]) if "class" in each]
        texts = [each["text"] for each in _nodes(node["function"]) if each.get("kind") == "STRING"]
        return (
            calls == ["FUNCTION", "CONSTANT"] and len(texts) == 1 and _text_only_reads(connection, texts[0])
        )
    return bool(_READING_FUNCTIONS.fullmatch(name))


def _words_only_read(connection: Connection, query: str) -> bool:
    """For a query without a tree, such as a PIVOT. It may refuse a column that is named like a command."""
    functions = connection.sql("SELECT function_name FROM duckdb_functions() WHERE function_type = 'table'")
    refused = {name.encode() for (name,) in functions.fetchall() if not _READING_FUNCTIONS.fullmatch(name)}
    text = query.encode()
    for start, kind in duckdb.tokenize(query):
        word = re.match(rb'"?(\w*)', text[start:])
        if word and word[1].lower() in refused:
            return False
        if kind == duckdb.token_type.keyword and _WRITING_WORDS.match(text, start):
            return False
    return True
