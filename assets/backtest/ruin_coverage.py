"""How often the outcomes fell where the forecasts of EBIT said, and the verdict on that."""

from collections.abc import Sequence

import polars as pl
import scipy

from assets.backtest.settings import BacktestSettings
from assets.core.results import status

_FEWEST_OUTCOMES = 100


def coverage(cases: pl.DataFrame, by: Sequence[str], settings: BacktestSettings) -> pl.DataFrame:
    """``cases`` are the rows of ``forecasts_and_outcomes``."""
    seen = pl.col("has_outcome")
    rows = cases.group_by(by).agg(
        pl.col("below_1", "below_5", "within_90", "above_99").filter(seen).mean().name.prefix("share_"),
        origins=pl.col("origin").n_unique(),
        firms=seen.sum(),
        firms_without_outcome=(~seen).sum(),
        predicted_ruins=pl.col("ruin_probability").filter(seen).sum(),
        realised_ruins=pl.col("ruined").filter(seen).sum(),
    )
    shares = rows.select("firms", "share_below_1", "share_within_90").rows()
    return rows.with_columns(
        status(few_outcomes=pl.col("firms") < _FEWEST_OUTCOMES),
        verdict=pl.Series([verdict(firms, below, within, settings) for firms, below, within in shares]),
    )


def verdict(outcomes: int, below: float, within: float, settings: BacktestSettings) -> str:
    """A share fails if it is past its limit, and further from the forecast's own than chance explains."""
    if not outcomes:
        return "too_few_outcomes"

    def too_rare(share: float, expected: float) -> bool:
        return scipy.special.bdtr(round(share * outcomes), outcomes, expected) < settings.significance / 2

    heavy_tail = below > settings.ruin_most_below_1
    narrow = within < settings.ruin_least_within_90
    wide = within > settings.ruin_most_within_90
    if (heavy_tail and too_rare(1 - below, 0.99)) or (narrow and too_rare(within, 0.9)):
        return "too_narrow"
    if wide and too_rare(1 - within, 0.1):
        return "too_wide"
    return "too_few_outcomes" if heavy_tail or narrow or wide or outcomes < _FEWEST_OUTCOMES else "holds"
