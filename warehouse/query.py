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
from warehouse.store.checksums import damaged
from warehouse.store.connection import Connection
from warehouse.store.damage import newly_damaged
from warehouse.store.records import FILES
from warehouse.store.views import analyst_views

_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
# Other table functions write logs and profiles, or run SQL that they are given as text.
_READING_FUNCTIONS = re.compile(
    r"(duckdb|pragma|parquet|read|test)_\w+|range|generate_series|unnest|repeat|repeat_row|glob|summary"
    r"|sniff_csv|json_each|json_tree|query_table|histogram|histogram_values|pg_timezone_names"
    r"|icu_calendar_names"
)
_WRITING_WORDS = re.compile(rb"(?i)(copy|insert|update|delete|merge|truncate)\b")


@contextmanager
def connected(store: Store, query: str, at: datetime | None = None) -> Iterator[Connection]:
    """A connection whose views show what was published at a UTC time, or now.

    DuckDB may read a corrupt file without complaint, so those that the query could read are checked first.
    """
    with store.connect() as connection:
        if at is not None and at < (earliest := catalogue.info(connection, store.path)["history_from"]):
            raise CreditmillError(f"history begins at {earliest} UTC; storage.retention_days sets its length")
        files = pl.DataFrame(connection.sql(catalogue.current(FILES, at)))
        wanted = files.filter(pl.col("table_name").is_in(names_behind(query)))
        found = damaged(store.root, wanted) if at else newly_damaged(store.root, wanted)
        if at or found.height:
            _link_in_memory(
                connection, store, pl.concat([files.join(found, on="path", how="anti"), found]), at
            )
        yield connection


def names_behind(query: str) -> set[str]:
    """The words of a query, and of the analysts' views that it names: every table that it reads, and more."""
    words = set(re.findall(r"\w+", query.lower()))
    for view in reversed(analyst_views()):
        if view.name in words:
            words |= set(re.findall(r"\w+", view.query.lower()))
    return words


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
        with connected(store, query, at) as connection:
            statements = connection.extract_statements(query)
            if len(statements) != 1:
                raise UsageError("give exactly one SQL statement")
            if not _only_reads(connection, statements[0]):
                raise CreditmillError("the warehouse is read-only; only queries such as SELECT are run")
            yield connection.sql(query)
    except duckdb.Error as error:
        raise CreditmillError(str(error)) from None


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
