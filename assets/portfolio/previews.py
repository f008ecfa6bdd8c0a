"""The plots of the portfolio family's assets in Dagster."""

import polars as pl

from assets.portfolio.tables import EXPECTED_LOSS_MOVEMENTS, EXPECTED_LOSSES, PORTFOLIO_LOSSES
from assets.report.plots import Plot

_LIFETIME = pl.col("lifetime_expected_loss")


def _largest(rows: pl.LazyFrame) -> pl.LazyFrame:
    totals = rows.group_by(label=pl.format("{}: {}", "portfolio", "counterparty_id")).agg(_LIFETIME.sum())
    return totals.sort(_LIFETIME, "label", descending=[True, False])


def _causes(rows: pl.LazyFrame) -> pl.LazyFrame:
    changes = rows.filter(~pl.col("cause").is_in(["opening", "closing"]))
    return changes.select(pl.format("{}: {}", "portfolio", "cause"), _LIFETIME)


def _shortfalls(rows: pl.LazyFrame) -> pl.LazyFrame:
    return rows.select(
        pl.format("{} at {}, rho {}", "portfolio", "confidence", "correlation"), "expected_shortfall"
    )


LARGEST = Plot(EXPECTED_LOSSES, "Lifetime expected loss", _largest)
CAUSES = Plot(EXPECTED_LOSS_MOVEMENTS, "Movement in lifetime expected loss", _causes)
SHORTFALLS = Plot(PORTFOLIO_LOSSES, "Expected shortfall", _shortfalls)
