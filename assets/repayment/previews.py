"""The plots of the repayment family's assets in Dagster."""

import polars as pl

from assets.bonds.columns import UNRATED
from assets.ratings.scales import LETTERS
from assets.repayment.tables import (
    MARKET_REPAYMENT_PROBABILITIES,
    REALISED_REPAYMENT,
    REPAYMENT_PROBABILITIES,
)
from assets.report.plots import Plot, highest, mean_by

_SHORTFALL_BP = 100 * (pl.col("realised_yield_pct") - pl.col("promised_yield_pct"))

AT_ISSUE = Plot(
    REPAYMENT_PROBABILITIES,
    "Mean compound probability at issue (%)",
    mean_by("original_rating", 100 * pl.col("compound_probability"), LETTERS, UNRATED),
)
AT_MARKET = Plot(
    MARKET_REPAYMENT_PROBABILITIES,
    "Highest market-implied annual PDs (%)",
    highest("bond_id", 100 * pl.col("annual_default_probability")),
)
REALISED = Plot(
    REALISED_REPAYMENT,
    "Mean realised less promised yield (bp)",
    mean_by("original_rating", _SHORTFALL_BP, LETTERS, UNRATED),
)
