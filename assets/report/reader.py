"""One state of the warehouse, read with SQL as it stands for a date."""

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from string import Template
from textwrap import dedent

import duckdb
import polars as pl

from assets.report.settings import ReportSettings
from warehouse.store.connection import Connection, identifier, literal
from warehouse.store.views import analyst_views


class Reader:
    """``latest`` and ``previous`` are each table's dates in the view ``latest_dates``, up to ``as_of``."""

    def __init__(
        self, connection: Connection, as_of: date, settings: ReportSettings, cached_views: Collection[str]
    ) -> None:
        self._connection, self.as_of, self.settings = connection, as_of, settings
        self.is_past = bool(self.rows(f"FROM partitions WHERE as_of > {literal(as_of)} LIMIT 1").height)
        self._turn_back({"latest_dates", *cached_views})
        dates = self.rows("FROM latest_dates")
        self.latest: dict[str, date] = dict(dates.select("table_name", "as_of").rows())
        self.previous: dict[str, date | None] = dict(dates.select("table_name", "previous_as_of").rows())

    def dated(self, query: str, table: str | None) -> str:
        """The query with its dates filled in."""
        as_of = self.latest.get(table or "", self.as_of)
        since = as_of - timedelta(days=min(self.settings.history_days, as_of.toordinal()) - 1)
        dates = {"as_of": f"DATE {literal(as_of)}", "since": f"DATE {literal(since)}"}
        return Template(dedent(query).strip()).safe_substitute(dates)

    def rows(self, query: str, chosen: Sequence[str] = ()) -> pl.DataFrame:
        return _frame(self._connection.sql(query.replace("$chosen", ", ".join(map(literal, chosen)))))

    def first_rows(self, query: str, most: int) -> tuple[pl.DataFrame, int]:
        """At most so many rows, and how many there are in all."""
        relation = self._connection.sql(query)
        rows = _frame(relation.limit(most + 1))
        total = rows.height if rows.height <= most else relation.count("*").fetchall()[0][0]
        return rows.head(most), total

    def _turn_back(self, cached: set[str]) -> None:
        """The views learn what is latest from the audit records, so cut those and bind the views again."""
        day = f"DATE {literal(self.as_of)}"
        queries = {
            "partitions": f"FROM warehouse.partitions WHERE as_of <= {day}",
            "runs": f"SELECT {day} AS last_day",
        }
        for view in analyst_views():
            if view.name in cached or queries.keys() & re.findall(r"\w+", view.query):
                queries[view.name] = view.query
        for name, query in queries.items():
            kind = "TABLE" if name in cached else "VIEW"
            self._connection.execute(f"CREATE TEMP {kind} {identifier(name)} AS {query}")


def _frame(relation: duckdb.DuckDBPyRelation) -> pl.DataFrame:
    return pl.DataFrame(relation).with_columns(pl.selectors.decimal().cast(pl.Float64))
