"""The descriptions that the warehouse holds for a view."""

from warehouse.store.connection import Connection

_OF_THE_WAREHOUSE = "database_name = 'warehouse' AND schema_name = 'main'"


def view_comment(connection: Connection, name: str) -> str:
    query = f"SELECT comment FROM duckdb_views() WHERE {_OF_THE_WAREHOUSE} AND view_name = ?"
    return connection.execute(query, [name]).fetchall()[0][0] or ""


def column_comments(connection: Connection, name: str) -> list[tuple[str, str]]:
    query = (
        f"SELECT column_name, comment FROM duckdb_columns() WHERE {_OF_THE_WAREHOUSE} AND table_name = ? "
        "AND comment IS NOT NULL ORDER BY column_index"
    )
    return connection.execute(query, [name]).fetchall()
