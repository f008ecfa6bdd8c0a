"""The plots of the ruin family's assets in Dagster."""

import polars as pl

from assets.report.plots import Plot, highest
from assets.ruin.tables import RUIN_RISK

RISK = Plot(
    RUIN_RISK,
    "Highest one-year ruin probabilities, refined (%)",
    highest("firm_id", 100 * pl.col("one_year_ruin_probability"), pl.col("method") == "refined"),
)
