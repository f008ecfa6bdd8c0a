"""Read-only SQL over the warehouse, as it is or as it was."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import duckdb

from warehouse.errors import CreditmillError, UsageError
from warehouse.store import Store, catalogue
from warehouse.store.connection import Connection

_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


@contextmanager
def connected(store: Store, at: datetime | None = None) -> Iterator[Connection]:
    """A connection whose views show what was published at a UTC time, or now."""
    with store.connect() as connection:
        if at is not None:
            earliest = catalogue.info(connection, store.path)["history_from"]
            if isinstance(earliest, datetime) and at < earliest:
                raise CreditmillError(
                    f"history begins at {earliest} UTC; storage.retention_days sets its length"
                )
            connection.execute("USE memory; CREATE VIEW warehouse_info AS FROM warehouse.warehouse_info")
            catalogue.link_all(connection, store.root, store.tables, store.simulated, at, "warehouse.history")
        yield connection


@contextmanager
def answered(store: Store, query: str, at: datetime | None = None) -> Iterator[duckdb.DuckDBPyRelation]:
    """The result of one query. A statement that could write anything is refused."""
    try:
        with connected(store, at) as connection:
            statements = connection.extract_statements(query)
            if len(statements) != 1:
                raise UsageError("give exactly one SQL statement")
            if statements[0].type not in _READING or _analyses_a_write(connection, statements[0]):
                raise CreditmillError("the warehouse is read-only; only queries such as SELECT are run")
            yield connection.sql(query)
    except duckdb.Error as error:
        raise CreditmillError(str(error)) from None


def _analyses_a_write(connection: Connection, statement: duckdb.Statement) -> bool:
    """EXPLAIN ANALYZE runs what it explains, so what follows EXPLAIN must be a query too."""
    if statement.type != duckdb.StatementType.EXPLAIN:
        return False
    text = statement.query.encode()
    starts = [start for start, _ in duckdb.tokenize(statement.query)]
    first = 2 if text[starts[1] :].lower().startswith((b"analyze", b"analyse")) else 1
    explained = connection.extract_statements(text[starts[first] :].decode())
    return explained[0].type != duckdb.StatementType.SELECT
