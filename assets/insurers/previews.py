"""The plots of the pd family's assets in Dagster."""

import polars as pl

from assets.insurers.calibration_tables import PD_COEFFICIENTS
from assets.insurers.panel_tables import INSURER_PANEL
from assets.insurers.tables import DISTANCE_TO_DEFAULT, PD_TERM_STRUCTURE
from assets.insurers.validation_tables import PD_VALIDATION
from assets.report.plots import Plot


def _term_structures(rows: pl.LazyFrame) -> pl.LazyFrame:
    pd = 100 * pl.col("cumulative_pd")
    spread = rows.group_by("horizon_months").agg(highest=pd.max(), mean=pd.mean()).sort("horizon_months")
    return spread.unpivot(index="horizon_months").select("variable", "horizon_months", "value")


def _firms_by_year(rows: pl.LazyFrame) -> pl.LazyFrame:
    years = rows.group_by(year=pl.col("month").dt.year()).agg(pl.col("firm_id").n_unique())
    return years.sort("year").select(pl.lit("firms"), "year", "firm_id")


PANEL = Plot(INSURER_PANEL, "Firms in the panel", _firms_by_year)
COEFFICIENTS = Plot(
    PD_COEFFICIENTS,
    "Intercept of the log intensity",
    lambda rows: rows.filter(covariate="intercept").select("risk", "horizon_months", "coefficient"),
)
TERM_STRUCTURE = Plot(PD_TERM_STRUCTURE, "Cumulative PD across firms (%)", _term_structures)
VALIDATION = Plot(
    PD_VALIDATION,
    "Accuracy ratio (%)",
    lambda rows: rows.select("sample", "horizon_months", 100 * pl.col("accuracy_ratio")),
)
DISTANCES = Plot(
    DISTANCE_TO_DEFAULT,
    "Lowest distances to default",
    lambda rows: rows.sort("dtd", "firm_id").select("firm_id", "dtd"),
)
