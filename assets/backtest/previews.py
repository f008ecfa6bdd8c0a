"""The plots of the backtest family's assets in Dagster."""

import polars as pl

from assets.backtest.pd_tables import PD_BACKTEST, PD_BACKTEST_FORECASTS
from assets.backtest.ruin_tables import RUIN_BACKTEST
from assets.report.plots import Plot


def _excess(rows: pl.LazyFrame) -> pl.LazyFrame:
    shortest = rows.filter(pl.col("horizon_months") == pl.col("horizon_months").min())
    excess = pl.col("predicted_defaults") - pl.col("realised_defaults")
    return shortest.select("model", pl.col("origin").dt.year(), excess)


def _mean_pds(rows: pl.LazyFrame) -> pl.LazyFrame:
    return rows.group_by("model", "horizon_months").agg(100 * pl.col("cumulative_pd").mean()).sort(pl.all())


def _within(rows: pl.LazyFrame) -> pl.LazyFrame:
    horizon, share = pl.format("{} months", "horizon_months"), pl.col("share_within_90")
    return rows.filter(share.is_not_null()).select(horizon, pl.col("origin").dt.year(), 100 * share)


BACKTEST = Plot(PD_BACKTEST, "Predicted less realised defaults", _excess)
FORECASTS = Plot(PD_BACKTEST_FORECASTS, "Mean PD (%)", _mean_pds)
COVERAGE = Plot(RUIN_BACKTEST, "Earnings within the 90% interval (%)", _within)
