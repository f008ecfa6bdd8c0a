"""The plots of the mortality family's assets in Dagster."""

import polars as pl

from assets.mortality.tables import MORTALITY_RATES, RETURN_SPREADS
from assets.ratings.scales import LETTERS
from assets.report.plots import Plot, place_in


def _by_rating(rows: pl.LazyFrame, value: pl.Expr) -> pl.LazyFrame:
    return rows.sort(place_in(LETTERS, "original_rating"), "year").select("original_rating", "year", value)


def _first_basis(rows: pl.LazyFrame) -> pl.LazyFrame:
    basis = pl.concat_str("basis", "agency", ignore_nulls=True)
    first = rows.sort(pl.col("basis") != "par", "agency").filter(basis == basis.first())
    return _by_rating(first, 100 * pl.col("cumulative_rate"))


RATES = Plot(MORTALITY_RATES, "Cumulative mortality (%), by par if it is known", _first_basis)
SPREADS = Plot(RETURN_SPREADS, "Return spread (bp)", lambda rows: _by_rating(rows, pl.col("spread_bp")))
