"""Each firm's reports on a grid of quarters that ends at its last one, and its current position."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from assets.core.results import status
from assets.ruin.known import days_known
from assets.ruin.settings import RuinSettings
from models.ruin import QUARTERS_PER_YEAR, covers_every_season

_DAYS_PER_QUARTER = 365.25 / QUARTERS_PER_YEAR
_MOST_RESERVE_CHANGE = 100  # a slip of units is a factor of 1,000
_UNGROUPED = "ungrouped"


@dataclass(frozen=True)
class Reports:
    """A row of ``firms`` and of both arrays for each firm. ``status`` says if its series can be fitted."""

    firms: pl.DataFrame
    sales: np.ndarray
    ebit: np.ndarray


def gather_reports(rows: pl.DataFrame, as_of: date, settings: RuinSettings) -> Reports:
    """``rows`` are the known rows of firm_quarters, in key order."""
    window = settings.window_quarters
    rows = with_quarters_back(rows, settings.short_period_days)
    firms = _positions(rows, window)
    used = rows.with_columns(firm=pl.col("firm_id").rle_id()).filter(
        ~pl.col("short"), pl.col("back") < window
    )
    sales, ebit = np.full((2, firms.height, window), np.nan)
    cells = used["firm"].to_numpy(), window - 1 - used["back"].to_numpy()
    sales[cells], ebit[cells] = used["sales"].to_numpy(), used["ebit"].to_numpy()
    age = days_known("quarter_end", settings.reporting_lag_days, as_of)
    firms = firms.with_columns(
        status(
            stale_reports=age > settings.max_report_age_days,
            short_history=pl.col("quarters") < settings.min_quarters,
            irregular_reports=pl.lit(pl.Series(~covers_every_season(ebit))),
        ),
        pl.col("group").fill_null(_UNGROUPED),
        pl.col("is_regulated").fill_null(False),
    )
    return Reports(firms, sales, ebit)


def with_quarters_back(rows: pl.DataFrame, short_period_days: int) -> pl.DataFrame:
    """Counts quarters by the gaps between reports, so that fiscal calendars of any kind line up."""
    gap = pl.col("quarter_end").diff().over("firm_id").dt.total_days()
    quarters = (pl.col("gap") / _DAYS_PER_QUARTER).round().clip(1).cast(pl.Int64)
    rows = rows.with_columns(gap=gap, short=(gap < short_period_days).fill_null(False))
    rows = rows.with_columns(step=pl.when(~pl.col("short")).then(quarters).fill_null(0))
    return rows.with_columns(back=(pl.col("step").sum() - pl.col("step").cum_sum()).over("firm_id"))


def _positions(rows: pl.DataFrame, window: int) -> pl.DataFrame:
    back, short = pl.col("back"), pl.col("short")
    used, last_year = (back < window) & ~short, back < QUARTERS_PER_YEAR
    recent = last_year & ~short
    reserves = pl.col("reserves")
    change = reserves.last() / reserves.filter(back.is_between(1, QUARTERS_PER_YEAR), reserves > 0).median()
    return rows.group_by("firm_id", maintain_order=True).agg(
        pl.col("quarter_end", "reserves").last(),
        pl.col("name", "group", "is_regulated", "tax_rate").drop_nulls().last(),
        pl.col("market_value_equity", "market_value_debt").filter(last_year).drop_nulls().last(),
        quarters=used.sum(),
        recent_quarters=recent.sum(),
        recent_sales=pl.col("sales").filter(recent).mean(),
        recent_ebit=pl.col("ebit").filter(recent).mean(),
        interest_per_quarter=pl.col("interest_expense").filter(recent).mean(),
        has_doubtful_reserves=~change.is_between(1 / _MOST_RESERVE_CHANGE, _MOST_RESERVE_CHANGE),
        flag_missing_quarters=used.sum() < (back.max() + 1).clip(upper_bound=window),
        flag_non_positive_sales=(used & (pl.col("sales") <= 0)).any(),
        flag_short_period=(short & (back < window)).any(),
    )
