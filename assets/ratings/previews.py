"""The plots of the ratings family's assets in Dagster."""

import polars as pl

from assets.ratings.scales import LETTERS
from assets.ratings.tables import RATING_MIGRATION
from assets.report.plots import Plot, mean_by


def _defaults_by_letter(rows: pl.LazyFrame) -> pl.LazyFrame:
    defaults = rows.filter(method="duration", scale="letter", to_rating="D")
    return mean_by("from_rating", 100 * pl.col("probability"), LETTERS)(defaults)


MIGRATION = Plot(RATING_MIGRATION, "One-year PD by duration, mean of agencies (%)", _defaults_by_letter)
