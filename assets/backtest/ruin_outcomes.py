"""Each past March's forecasts of EBIT, made by the ruin family's own code, beside what was reported later."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from assets.backtest.settings import BacktestSettings
from assets.ruin.feeds import FIRM_QUARTERS
from assets.ruin.forecasts import MONTHS_PER_QUARTER, forecast_firms, reserve_outlook
from assets.ruin.known import report_known_on
from assets.ruin.reports import gather_reports, with_quarters_back
from assets.ruin.settings import RuinSettings
from models.ruin import QUARTERS_PER_YEAR
from warehouse.settings import Settings

_HORIZONS_YEARS = (1, 3)


def forecasts_and_outcomes(versions: pl.DataFrame, as_of: date, settings: Settings) -> Iterator[pl.DataFrame]:
    """A row for each origin, horizon and firm. ``versions`` is every version of the reports known by now."""
    ruin = settings[RuinSettings]
    reported = with_quarters_back(_known(versions, as_of, settings), ruin.short_period_days)
    last_march = as_of.year - (as_of < date(as_of.year, 3, 31))
    for year in range(last_march - settings[BacktestSettings].years, last_march):
        origin = date(year, 3, 31)
        if (known := _known(versions, origin, settings)).is_empty():
            continue
        reports = gather_reports(known, origin, ruin)
        firms = reports.firms.join(forecast_firms(reports, ruin), on="firm_id", maintain_order="left")
        firms = firms.filter(forecast_status="ok")
        for years in _HORIZONS_YEARS:
            if firms.height and years <= min(last_march - year, ruin.forecast_years):
                yield _compared(firms, reported, years * QUARTERS_PER_YEAR, ruin).with_columns(origin=origin)


def _known(versions: pl.DataFrame, day: date, settings: Settings) -> pl.DataFrame:
    rows = versions.filter(report_known_on(settings) <= day)
    return rows.unique(FIRM_QUARTERS.key, keep="last", maintain_order=True)


def _compared(
    firms: pl.DataFrame, reported: pl.DataFrame, quarters: int, settings: RuinSettings
) -> pl.DataFrame:
    """A firm that was already ruined, or whose interest was negative, counts for the intervals alone."""
    outlook = reserve_outlook(firms, settings)
    ebit, interest = _following(firms, reported, quarters)
    total, at_risk = ebit.sum(axis=1), (outlook.reserves >= 0) & (outlook.interest >= 0)
    reserves = outlook.reserves[:, None] + np.cumsum(ebit - interest, axis=1)

    def is_below(probability: float) -> np.ndarray:
        return total < outlook.earnings.quantile(probability, quarters)[:, -1]

    return pl.DataFrame(
        {
            "has_outcome": np.isfinite(total),
            "below_1": is_below(0.01),
            "below_5": is_below(0.05),
            "within_90": is_below(0.95) & ~is_below(0.05),
            "above_99": ~is_below(0.99),
            "ruin_probability": at_risk * outlook.ruined_by([quarters])[:, 0],
            "ruined": at_risk & (reserves < 0).any(axis=1),
        }
    ).with_columns(horizon_months=quarters * MONTHS_PER_QUARTER)


def _following(firms: pl.DataFrame, reported: pl.DataFrame, quarters: int) -> tuple[np.ndarray, np.ndarray]:
    """EBIT and interest after each firm's last report: firms by quarters, NaN where there is no report."""
    starts = firms.select(FIRM_QUARTERS.key).with_row_index("firm").join(reported, on=FIRM_QUARTERS.key)
    later = (
        reported.filter(~pl.col("short"))
        .join(starts.select("firm_id", "firm", start="back"), on="firm_id")
        .with_columns(ahead=pl.col("start") - pl.col("back"))
        .filter(pl.col("ahead").is_between(1, quarters))
    )
    ebit, interest = np.full((2, firms.height, quarters), np.nan)
    cells = later["firm"].to_numpy(), later["ahead"].to_numpy() - 1
    ebit[cells], interest[cells] = later["ebit"].to_numpy(), later["interest_expense"].to_numpy()
    return ebit, interest
