"""Choose what to export, and write it whole or not at all."""

import difflib
from collections.abc import Callable, Sequence
from pathlib import Path

import duckdb
import polars as pl

from warehouse.errors import CreditmillError, UsageError
from warehouse.export.database import write_database
from warehouse.export.workbook import write_workbook
from warehouse.query import names_behind
from warehouse.store import Store
from warehouse.store.checksums import REMEDY, Damaged, damaged, describe
from warehouse.store.connection import identifier
from warehouse.store.durable import replacing
from warehouse.store.records import FILES, RECORDS
from warehouse.store.views import analyst_views


def export(
    store: Store, target: Path, names: Sequence[str], latest: bool, progress: Callable[[int, int], None]
) -> None:
    """Write the named tables and views, or every table; with ``latest``, each result's newest partition."""
    suffix = target.suffix.lower()
    if suffix not in (".duckdb", ".xlsx"):
        raise UsageError(f"cannot export to {target.name}: the name must end in .duckdb or .xlsx")
    if target.resolve() == store.path or store.root / "inbox" in target.resolve().parents:
        raise UsageError(f"{target} belongs to the workspace; export to another place")
    tables = [*store.tables, *(table for table in RECORDS if table is not FILES)]
    known = [table.name for table in tables] + [view.name for view in analyst_views()]
    if unknown := [name for name in names if name not in known]:
        nearest = difflib.get_close_matches(unknown[0], known, n=1, cutoff=0)[0]
        raise UsageError(f"there is no table or view {unknown[0]}; did you mean {nearest}?")
    queries = {
        name: f"FROM warehouse.{identifier(name)}" for name in names or [table.name for table in tables]
    }
    for table in tables:
        if table.name in queries:
            if latest and table.partitioning in ("day", "month"):
                queries[table.name] += f" WHERE as_of = (SELECT max(as_of) {queries[table.name]})"
            queries[table.name] += f" ORDER BY {', '.join(map(identifier, table.key)) or 'ALL'}"
    read = store.snapshot().records(FILES).filter(pl.col("table_name").is_in(names_behind(" ".join(queries))))
    if (found := damaged(store.root, read)).height:
        raise Damaged(f"{describe(found.row(0, named=True))}; {REMEDY}, or choose other tables with --table")
    try:
        with store.connect() as connection, replacing(target) as draft:
            if suffix == ".duckdb":
                write_database(connection, draft, queries, store, with_views=not names)
            else:
                write_workbook(connection, draft, queries, store.simulated, progress)
    except duckdb.Error as error:
        raise CreditmillError(f"could not export to {target}: {error}") from None
