"""Rules that keep a curve from being misread."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from assets.bonds.curves import fitted_curves, tabulated_curves
from warehouse.feed import FeedRule
from warehouse.settings import Settings

LOWEST_RATE_PCT, HIGHEST_RATE_PCT = -20, 200
_CURVE = ("currency", "date")


def _same_throughout(column: str) -> FeedRule:
    differs = pl.col(column) != pl.col(column).sort_by("tenor_years").first().over(_CURVE)
    return FeedRule(
        column,
        lambda rows, *_: rows.filter(differs),
        f"differs from the {column} of the shortest tenor of this currency and date; state the same {column} "
        "in every row of a curve",
    )


def _beyond_bootstrap(rows: pl.DataFrame, _: Mapping[str, pl.DataFrame], __: Settings) -> pl.DataFrame:
    """The first tenor of each par curve at which no positive discount factor prices its bond at par."""
    points = rows.filter(pl.col("kind").eq("par").all().over(_CURVE)).sort(*_CURVE, "tenor_years")
    if points.is_empty():
        return points
    which = points.select(pl.struct(_CURVE).rle_id()).to_series().to_numpy()
    rates = tabulated_curves(points).zero_rate(points["tenor_years"].to_numpy(), which)
    return points.filter(~pl.Series(rates).is_finite()).unique(_CURVE, keep="first", maintain_order=True)


YIELD_CURVE_RULES = (
    _same_throughout("kind"),
    _same_throughout("compounding"),
    FeedRule(
        "rate_pct",
        _beyond_bootstrap,
        "is so far above its curve's shorter par rates that no discount factor fits it; correct the rate",
    ),
)


def _implausible_svensson(rows: pl.DataFrame, _: Mapping[str, pl.DataFrame], __: Settings) -> pl.DataFrame:
    rates = 100 * fitted_curves(rows).quoted_rate(np.array([[1], [2], [5], [10]]), np.arange(rows.height))
    return rows.filter(np.asarray(((rates < LOWEST_RATE_PCT) | (rates > HIGHEST_RATE_PCT)).any(axis=0)))


SVENSSON_RATES_IN_RANGE = FeedRule(
    "beta0",
    _implausible_svensson,
    f"and the other parameters give a rate outside {LOWEST_RATE_PCT}% to {HIGHEST_RATE_PCT}% within ten "
    "years; give the betas in percent and the taus in years",
)
