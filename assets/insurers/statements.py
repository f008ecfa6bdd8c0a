"""Which annual statement serves each firm-month (the paper's paragraph 16a)."""

import polars as pl

from assets.insurers.months import end_of, month_of
from assets.insurers.settings import PdSettings
from warehouse.settings import Settings


def first_month(settings: Settings) -> pl.Expr:
    """The month at whose end a statement is first used."""
    assumed = pl.col("fiscal_year") * 12 + 11 + settings[PdSettings].panel.statement_lag_months
    return pl.coalesce(month_of(pl.col("available_on")), assumed)


def first_used(settings: Settings) -> pl.Expr:
    return end_of(first_month(settings))


def firm_months(financials: pl.DataFrame, firms: pl.DataFrame, settings: Settings, last: int) -> pl.DataFrame:
    """In firm and month order, up to month ``last``, each with its ``statement``'s row in ``financials``.

    A statement serves until one for a later year does, so a late filing never displaces a newer one. A
    restatement takes over from its own first month, for what is left of the original's life. ``age``
    counts the months since the original was first used.
    """
    next_start = pl.col("start").shift(-1).cum_min(reverse=True).over("firm")
    filed = pl.col("start").min().over("firm", "fiscal_year")
    stop = pl.min_horizontal(
        next_start, filed + settings[PdSettings].statement_months(), "exit_month", last + 1
    )
    return (
        financials.select("firm_id", "fiscal_year", "available_on", start=first_month(settings))
        .with_row_index("statement")
        .join(firms, on="firm_id")
        .sort("firm", "fiscal_year", "available_on")
        .with_columns(stop=stop, filed=filed)
        .filter(pl.col("start") < pl.col("stop"))
        .select(
            "firm", "country_code", "fiscal_year", "statement", "filed", month=pl.int_ranges("start", "stop")
        )
        .explode("month")
        .with_columns(age=pl.col("month") - pl.col("filed"))
        .drop("filed")
    )


def previous_statements(financials: pl.DataFrame, settings: Settings) -> pl.Series:
    """For each statement, the row of the year before's as it stood when this one was first used, or −1."""
    dated = financials.select("firm_id", "fiscal_year", "available_on", start=first_month(settings))
    dated = dated.with_row_index("statement").cast({"statement": pl.Int64})
    pairs = dated.join(dated.with_columns(pl.col("fiscal_year") + 1), on=["firm_id", "fiscal_year"])
    known = pairs.filter(pl.col("start_right") <= pl.col("start")).sort("available_on_right")
    latest = known.unique("statement", keep="last")
    return pl.repeat(-1, dated.height, dtype=pl.Int64, eager=True).scatter(
        latest["statement"], latest["statement_right"]
    )
