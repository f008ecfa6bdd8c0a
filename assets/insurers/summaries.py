"""The sample in figures: the paper's Tables 2 and 4 to 7."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from assets.insurers.months import last_day
from assets.insurers.panel import InsurerPanel
from assets.insurers.validation_tables import PD_SAMPLE, PD_SAMPLE_COVARIATES, PD_SAMPLE_YEARS
from models.insurer_pd import Risk
from warehouse.table import Table

_EXITS = {
    "defaults": (pl.col("risk") == Risk.DEFAULT).sum(),
    "other_exits": (pl.col("risk") == Risk.OTHER_EXIT).sum(),
}


def summaries(panel: InsurerPanel) -> Iterator[tuple[Table, pl.DataFrame]]:
    """Over the firms that have a month in the panel. Their exits count even if they had stopped filing."""
    firms = panel.firms.join(panel.rows.group_by("firm").len("firm_months"), on="firm")
    totals = firms.group_by("country").agg(pl.col("firm_months").sum(), firms=pl.len(), **_EXITS)
    yield (
        PD_SAMPLE,
        totals.with_columns(first_month=last_day(panel.months[0]), last_month=last_day(panel.months[-1])),
    )
    yield PD_SAMPLE_YEARS, _years(panel, firms)
    yield PD_SAMPLE_COVARIATES, PD_SAMPLE_COVARIATES.frame(list(_covariates(panel)))


def _years(panel: InsurerPanel, firms: pl.DataFrame) -> pl.DataFrame:
    present = panel.rows.select("firm", year=(pl.col("month") + panel.months.start) // 12).unique()
    ended = firms.filter(pl.col("risk") > 0).select("firm", "risk", year=pl.col("exit_month") // 12)
    return (
        present.join(ended, on=["firm", "year"], how="full", coalesce=True)
        .join(firms.select("firm", "country"), on="firm")
        .group_by("country", "year")
        .agg(firms=pl.len(), **_EXITS)
    )


def _covariates(panel: InsurerPanel) -> Iterator[dict[str, object]]:
    quartiles = ("minimum", "lower_quartile", "median", "upper_quartile", "maximum")
    for code, country in enumerate(panel.countries):
        at_home = panel.index("country_code") == code
        for name, covariate in panel.own.items():
            if len(values := covariate.raw[at_home & ~np.isnan(covariate.raw)]):
                yield dict(zip(quartiles, np.percentile(values, [0, 25, 50, 75, 100]), strict=True)) | {
                    "covariate": name,
                    "country": country,
                    "mean": values.mean(),
                    "standard_deviation": values.std(ddof=1) if len(values) > 1 else None,
                    "observations": len(values),
                }
