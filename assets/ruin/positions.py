"""Joins the two routes into each firm's position, and the moments that each method takes for it."""

import polars as pl
import polars.selectors as cs

from assets.core.results import OK, status
from assets.ruin.estimate_tables import RUIN_SERIES_FITS
from assets.ruin.tables import METHOD

_FLAG = "flag_"  # a boolean column named so becomes a word of ruin_firms.flags
_BY_BILLS = pl.col("route") == "customer_bills"


def firm_positions(firms: pl.DataFrame, fitted: pl.DataFrame, tax_rate: float) -> pl.DataFrame:
    """A utility's expected earnings are its last year's, as in the paper; another firm's are fitted."""
    earnings, interest = pl.col("expected_earnings_per_quarter"), pl.col("interest_per_quarter")
    firms = (
        firms.join(fitted, on="firm_id", how="left", maintain_order="left")
        .with_columns(
            expected_earnings_per_quarter=pl.when(_BY_BILLS).then("recent_ebit").otherwise(earnings),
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
            certain_ruin=pl.col("drift_per_quarter") <= 0,
        ),
        flags=pl.concat_str(flags, separator=", ", ignore_nulls=True).replace("", None),
    )


def method_positions(
    firms: pl.DataFrame, from_series: pl.DataFrame, from_bills: pl.DataFrame
) -> pl.DataFrame:
    """A row for each firm and method, with the moments of the firm's route."""
    moments = pl.concat(
        [
            from_series.with_columns(route=pl.lit("firm_quarters")),
            from_bills.with_columns(route=pl.lit("customer_bills")),
        ],
        how="vertical_relaxed",
    )
    return (
        firms.join(pl.DataFrame({"method": METHOD.choices}), how="cross")
        .join(moments, on=("firm_id", "method", "route"), how="left")
        .with_columns(status(pl.col("status"), no_variation=OK & (pl.col("alpha_2") == 0)))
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
