"""The tables and views that no asset is named after, as nodes of Dagster's graph. They never log an event."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg

from assets.core import registry
from assets.core.step import Step
from assets.core.workspace import Workspace
from warehouse.loading import LOAD_TABLES
from warehouse.store.connection import Connection, identifier
from warehouse.store.records import LOADS, PARTITIONS, RECORDS
from warehouse.store.views import SIMULATED_LABEL, analyst_views
from warehouse.table import Table


def group_of(step: Step) -> str:
    return step.family.replace("-", "_")


def schema_of(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(c.name, c.sql_type, c.comment, dg.TableColumnConstraints(nullable=c.nullable))
            for c in table.columns
        ],
        dg.TableConstraints(other=[f"key: {', '.join(table.key)}"]),
    )


def table_and_view_specs(workspace: Workspace) -> list[dg.AssetSpec]:
    """A table follows the asset that publishes it, and a view follows all that its query reads."""
    label = SIMULATED_LABEL * workspace.settings.workspace.simulated

    def spec(
        name: str, group: str, parents: Iterable[str], text: str, schema: dg.TableSchema
    ) -> dg.AssetSpec:
        metadata = {"dagster/table_name": name, "dagster/column_schema": schema}
        return dg.AssetSpec(
            name,
            group_name=group,
            deps=parents,
            description=label + text,
            kinds={"duckdb"},
            metadata=metadata,
        )

    specs = [
        spec(table.name, f"{group_of(step)}_tables", [step.name], table.description, schema_of(table))
        for step in registry.steps()
        for table in step.tables[1:]
    ]
    writers = {table: [feed.name for feed in registry.feeds()] for table in (*LOAD_TABLES, LOADS)}
    writers |= {feed.superseded: [feed.name] for feed in registry.feeds() if feed.superseded}
    writers[PARTITIONS] = [step.name for step in registry.steps()]
    specs += [
        spec(table.name, "records", writers.get(table, []), table.description, schema_of(table))
        for table in (*registry.superseded(), *LOAD_TABLES, *RECORDS)
    ]
    with workspace.store.connect() as connection:
        text, schema = (
            "The format version, and how far back history goes.",
            _columns(connection, "warehouse_info"),
        )
        specs.append(spec("warehouse_info", "records", [], text, schema))
        known = {name for (name,) in connection.sql("SHOW TABLES").fetchall()}
        for view in analyst_views():
            parents = sorted(_relations_read(connection, view.query) & known - {view.name})
            schema = _columns(connection, view.name)
            specs.append(spec(view.name, f"{view.subject}_views", parents, view.description, schema))
    return specs


def _columns(connection: Connection, name: str) -> dg.TableSchema:
    relation = connection.sql(f"FROM {identifier(name)}")
    pairs = zip(relation.columns, relation.types, strict=True)
    return dg.TableSchema([dg.TableColumn(column, str(kind)) for column, kind in pairs])


def _relations_read(connection: Connection, query: str) -> set[str]:
    """The names after FROM and JOIN, by DuckDB's own parser."""
    [(tree,)] = connection.execute("SELECT json_serialize_sql(?)", [query]).fetchall()
    return set(_table_names(json.loads(tree)))


def _table_names(node: Any) -> Iterator[str]:
    if isinstance(node, dict) and node.get("type") == "BASE_TABLE":
        yield node["table_name"]
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _table_names(child)
