"""When a report, or a study of bills, becomes known."""

from datetime import date

import polars as pl

from assets.ruin.settings import RuinSettings
from warehouse.settings import Settings


def known_on(column: str, lag_days: int) -> pl.Expr:
    return pl.col(column) + pl.duration(days=lag_days)


def report_known_on(settings: Settings) -> pl.Expr:
    return pl.coalesce("available_on", known_on("quarter_end", settings[RuinSettings].reporting_lag_days))


def days_known(column: str, lag_days: int, as_of: date) -> pl.Expr:
    return (as_of - known_on(column, lag_days)).dt.total_days()
