"""Joins the routes into each firm's position, and what each method takes for it."""

import polars as pl
import polars.selectors as cs

from assets.core.results import OK, status
from assets.ruin.estimate_tables import RUIN_SERIES_FITS
from assets.ruin.tables import METHOD

_FLAG = "flag_"  # a boolean column named so becomes a word of ruin_firms.flags
BY_FORECAST = pl.col("by_forecast") & OK
_BY_BILLS = pl.col("route") == "customer_bills"


def firm_positions(firms: pl.DataFrame, fitted: pl.DataFrame, tax_rate: float) -> pl.DataFrame:
    """A utility's expected earnings are its last year's, as in the paper; another firm's are fitted."""
    earnings, interest = pl.col("expected_earnings_per_quarter"), pl.col("interest_per_quarter")
    firms = (
        firms.join(fitted, on="firm_id", how="left", maintain_order="left")
        .with_columns(
            expected_earnings_per_quarter=pl.when(_BY_BILLS).then("recent_ebit").otherwise(earnings),
            current_earnings_per_quarter="recent_ebit",
            tax_rate=pl.col("tax_rate").fill_null(tax_rate),
            tax_rate_assumed=pl.col("tax_rate").is_null(),
        )
        .with_columns(drift_per_quarter=pl.when(interest >= 0).then(earnings - interest))
    )
    flags = [
        pl.when(name).then(pl.lit(name.removeprefix(_FLAG)))
        for name in firms.select(cs.starts_with(_FLAG)).columns
    ]
    return firms.with_columns(
        status(
            pl.when(pl.col("route").is_null()).then("status"),
            stale_reports=pl.col("status") == "stale_reports",
            ruined_now=pl.col("reserves") < 0,
            negative_interest=interest < 0,
        ),
        flags=pl.concat_str(flags, separator=", ", ignore_nulls=True).replace("", None),
    )


def method_positions(
    firms: pl.DataFrame, from_series: pl.DataFrame, from_bills: pl.DataFrame, from_forecasts: pl.DataFrame
) -> pl.DataFrame:
    """A row for each firm and method, with its moments and earnings.

    'vinso' takes the firm's route. 'refined' takes the forecast, and the bills only if there is none.
    """
    sources = {"firm_quarters": from_series, "customer_bills": from_bills, "forecast": from_forecasts}
    moments = pl.concat(
        [rows.with_columns(source=pl.lit(name)) for name, rows in sources.items()], how="vertical_relaxed"
    )
    refined, by_forecast = pl.col("method") == "refined", pl.col("by_forecast")
    by_formula = OK & ~by_forecast
    return (
        firms.join(pl.DataFrame({"method": METHOD.choices}), how="cross")
        .with_columns(by_forecast=refined & (pl.col("forecast_status") == "ok"))
        .with_columns(
            source=pl.when(by_forecast).then(pl.lit("forecast")).otherwise("route"),
            earnings_per_quarter=pl.when(by_forecast)
            .then("forecast_earnings_per_quarter")
            .otherwise("expected_earnings_per_quarter"),
        )
        .join(moments, on=("firm_id", "method", "source"), how="left")
        .with_columns(
            status(
                pl.when(by_formula & refined & ~_BY_BILLS).then("forecast_status"),
                pl.when(by_formula & (pl.col("drift_per_quarter") <= 0)).then(pl.lit("certain_ruin")),
                pl.when(by_formula & (pl.col("alpha_2") == 0)).then(pl.lit("no_variation")),
                pl.when(by_formula & refined).then(pl.lit("bills_only")),
                pl.col("status"),
            )
        )
        .sort("firm_id", "method")
    )


def series_fits(firms: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """A row for each firm and series; ``firms`` has the status of the reports."""
    rows = firms.select("firm_id", "status").join(
        pl.DataFrame({"series": RUIN_SERIES_FITS["series"].choices}), how="cross"
    )
    return rows.join(fits, on=("firm_id", "series"), how="left").with_columns(
        status(pl.col("status"), no_variation=pl.col("residual_variance") == 0)
    )
