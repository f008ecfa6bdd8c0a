"""Incremental pulls: the source's recent rows take the place of the recent rows that were pulled before."""

from datetime import date, timedelta

import polars as pl

from warehouse.errors import CreditmillError
from warehouse.pulls.query import Fetched, Query

# The database may put a timestamp on another day than we do. So it is asked for more, and we make the cut.
_MARGIN = timedelta(days=2)


def with_recent_rows(
    query: Query, earlier: pl.LazyFrame, newest: date, *, typed: bool
) -> tuple[pl.LazyFrame, Fetched]:
    """All the rows, and those just fetched. ``typed`` is false where the source keeps its dates as text."""
    pull, day = query.pull, _day(str(query.pull.date_column))
    cut = newest - timedelta(days=pull.lookback_days)
    since = cut - _MARGIN if typed else str(cut - _MARGIN)
    fetched = query.fetch(since)
    if not query.has_rows_before(since):
        # A source that keeps only its last days has not withdrawn the ones before them.
        oldest = fetched.rows.select(day.min()).collect(engine="streaming").item()
        cut = max(cut, oldest or date.max)
    recent, kept = fetched.rows.filter(day.is_null() | (day >= cut)), earlier.filter(day < cut)
    if pull.key:
        keys = recent.select(pl.selectors.by_name(pull.key))
        kept = kept.join(keys, on=pull.key, how="anti", nulls_equal=True, maintain_order="left")
    return pl.concat([kept, recent], how="diagonal"), fetched


def newest_day(rows: pl.LazyFrame, column: str, today: date) -> date | None:
    """Days to come are passed over, or one mistyped year would hide all later rows."""
    day, cell = _day(column), pl.col(column)
    odd, newest = (
        rows.select(odd=cell.filter(day.is_null()).min(), newest=day.filter(day <= today).max())
        .collect(engine="streaming")
        .row(0)
    )
    if odd is not None:
        raise CreditmillError(
            f"date_column {column} holds {odd!r}, which is not a date or YYYY-MM-DD; convert it in the query"
        )
    return newest


def _day(column: str) -> pl.Expr:
    return pl.col(column).str.extract(r"^(\d{4}-\d\d-\d\d)").str.to_date("%Y-%m-%d", strict=False)
