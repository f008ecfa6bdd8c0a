"""The latest observation on or before a date."""

import polars as pl


def latest_rows(
    rows: pl.DataFrame, by: str, names: pl.Series, days: pl.Series, within_days: int | None
) -> pl.DataFrame:
    """For each name and day, in their order, the other columns of the latest of ``rows`` by its ``date``.

    They are null where there is no row, or it is more than ``within_days`` old.
    """
    queries = pl.DataFrame({by: names.cast(pl.String), "__day": days.cast(pl.Date)}).with_row_index("__query")
    found = queries.sort("__day").join_asof(
        rows.sort("date"),
        left_on="__day",
        right_on="date",
        by=by,
        tolerance=None if within_days is None else f"{within_days}d",
        check_sortedness=False,
    )
    return found.sort("__query").drop("__query", "__day", by)


def series_values(
    market_series: pl.DataFrame, names: pl.Series, days: pl.Series, within_days: int | None = None
) -> pl.Series:
    """Each named series' latest value on or before its day; null where there is none."""
    rows = market_series.select("series", "date", "value")
    return latest_rows(rows, "series", names, days, within_days)["value"]
