"""One state of the warehouse, read with SQL as it stands for a date."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta
from functools import cached_property
from string import Template
from textwrap import dedent

import duckdb
import polars as pl

from assets.report.answers import Answers
from assets.report.settings import ReportSettings
from warehouse.store.connection import Connection, identifier, literal
from warehouse.store.views import analyst_views


class Reader:
    """``latest`` and ``previous`` are each table's dates in the view ``latest_dates``, up to ``as_of``."""

    def __init__(
        self,
        connection: Connection,
        as_of: date,
        settings: ReportSettings,
        cached_views: Collection[str],
        answers: Answers | None = None,
    ) -> None:
        self._connection, self.as_of, self.settings = connection, as_of, settings
        self._answers, self._cached_views = answers, {"latest_dates", *cached_views}
        later = f"FROM partitions WHERE as_of > {literal(as_of)} LIMIT 1"
        self.is_past = bool(connection.sql(later).fetchall())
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
        query = query.replace("$chosen", ", ".join(map(literal, chosen)))
        return self._answer(query, lambda: self._turned_back.sql(query))

    def first_rows(self, query: str, most: int) -> tuple[pl.DataFrame, int]:
        """At most so many rows, and how many there are in all."""
        rows = self._answer(f"{query} LIMIT {most}+1", lambda: self._turned_back.sql(query).limit(most + 1))
        if rows.height <= most:
            return rows, rows.height
        total = self._answer(f"count({query})", lambda: self._turned_back.sql(query).count("*"))
        return rows.head(most), total.item()

    def reused(self, question: str, make: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        """What ``make`` gave for the last report, if no table that the question names has changed."""
        return self._answers.to(question, make) if self._answers else make()

    def _answer(self, question: str, relation: Callable[[], duckdb.DuckDBPyRelation]) -> pl.DataFrame:
        return self.reused(question, lambda: _frame(relation()))

    @cached_property
    def _turned_back(self) -> Connection:
        """The views learn what is latest from the audit records, so cut those and bind the views again."""
        day, cached = f"DATE {literal(self.as_of)}", self._cached_views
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
        return self._connection


def _frame(relation: duckdb.DuckDBPyRelation) -> pl.DataFrame:
    return pl.DataFrame(relation).with_columns(pl.selectors.decimal().cast(pl.Float64))
