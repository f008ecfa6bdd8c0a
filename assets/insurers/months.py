"""Months as whole numbers, counted from January of year 0."""

from datetime import date

import polars as pl

from warehouse.dates import month_end


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def last_day(month: int) -> date:
    return month_end(date(month // 12, month % 12 + 1, 1))


def month_of(day: pl.Expr) -> pl.Expr:
    return day.dt.year().cast(pl.Int64) * 12 + day.dt.month() - 1


def end_of(month: pl.Expr) -> pl.Expr:
    return pl.date(month // 12, month % 12 + 1, 1).dt.month_end()
