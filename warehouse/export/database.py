"""Export to one DuckDB file that holds its own data."""

from collections.abc import Mapping
from pathlib import Path

from warehouse.export.comments import column_comments, view_comment
from warehouse.store import Store, views
from warehouse.store.connection import COMPATIBLE, Connection, identifier, literal


def write_database(
    connection: Connection, path: Path, queries: Mapping[str, str], store: Store, *, with_views: bool
) -> None:
    connection.execute(f"ATTACH {literal(path)} AS exported ({COMPATIBLE})")
    for name, query in queries.items():
        table = f"exported.{identifier(name)}"
        comments = [f"COMMENT ON TABLE {table} IS {literal(view_comment(connection, name))}"]
        comments += [
            f"COMMENT ON COLUMN {table}.{identifier(column)} IS {literal(comment)}"
            for column, comment in column_comments(connection, name)
        ]
        connection.execute(f"CREATE TABLE {table} AS {query}; {'; '.join(comments)}")
    connection.execute(
        "CREATE TABLE exported.warehouse_info AS SELECT format_version, simulated FROM warehouse_info"
    )
    if with_views:
        connection.execute("USE exported")
        views.create_analyst_views(connection, views.SIMULATED_LABEL * store.simulated, store.view_settings)
    connection.execute("USE warehouse; CHECKPOINT exported; DETACH exported")
