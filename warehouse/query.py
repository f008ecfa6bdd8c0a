"""Read-only SQL over the warehouse, as it is or as it was."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

import duckdb

from warehouse.errors import CreditmillError, UsageError
from warehouse.store import Store, catalogue
from warehouse.store.connection import Connection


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
            connection.execute("USE memory; CREATE VIEW warehouse_info AS FROM warehouse.warehouse_info")
            catalogue.link_all(
                connection,
                store.root,
                store.tables,
                store.simulated,
                store.view_settings,
                at,
                "warehouse.history",
            )
        yield connection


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
        raise CreditmillError(str(error)) from None


def _only_reads(connection: Connection, statement: duckdb.Statement) -> bool:
    if statement.type == duckdb.StatementType.EXPLAIN:  # EXPLAIN ANALYZE runs what it explains
        explained = re.sub(r"(?i)^\s*explain\s+(analy[sz]e\s+)?", "", statement.query)
        return explained != statement.query and _only_reads(
            connection, connection.extract_statements(explained)[0]
        )
    if statement.type == duckdb.StatementType.MULTI:  # a PIVOT, which is a query if it can be a subquery
        with suppress(duckdb.ParserException):
            return bool(connection.extract_statements(f"FROM ({statement.query.rstrip().rstrip(';')}\n)"))
    return statement.type == duckdb.StatementType.SELECT
