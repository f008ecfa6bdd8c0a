"""Distance to default at each month end, from the equities feed."""

from functools import partial

import numpy as np
import polars as pl

from assets.core.progress import Progress
from assets.core.results import status
from assets.core.step import Mapper
from assets.insurers.months import end_of, month_number, month_of
from assets.insurers.settings import DtdSettings, PdSettings
from models.insurer_pd import EquityDays, estimate_dtd, sector_share
from warehouse.settings import Settings

_MONTHS_A_WAVE = 12


def with_rates(equities: pl.DataFrame, macro: pl.DataFrame) -> pl.DataFrame:
    """Each day with its country's latest short rate, or null."""
    rates = macro.select("country", "date", "short_rate_pct").drop_nulls().sort("date")
    return equities.sort("date").join_asof(rates, on="date", by="country", check_sortedness=False)


def firm_dtd(days: pl.DataFrame, settings: Settings, mapper: Mapper, show: Progress) -> pl.DataFrame | None:
    """A row for each firm and month end in which it traded, from calendar.start on; None if there is none.

    Each month is solved alone, so that its figures do not depend, even in the last bit, on later months.
    """
    rules, month = settings[PdSettings].dtd, pl.col("month")
    days = days.with_columns(month=month_of(pl.col("date"))).sort("firm_id", "date")
    months = [each for each in days["month"].unique().sort() if each >= month_number(settings.calendar.start)]
    found: list[pl.DataFrame] = []
    for n in range(0, len(months), _MONTHS_A_WAVE):
        windows = [
            days.filter(month.is_between(last - rules.window_months + 1, last))
            for last in months[n : n + _MONTHS_A_WAVE]
        ]
        found += mapper(partial(_estimated, rules), windows)
        show(len(found), len(months))
    return pl.concat(found).with_columns(month=end_of(month)) if found else None


def country_medians(firms: pl.DataFrame) -> pl.DataFrame:
    return (
        firms.drop_nulls("dtd")
        .group_by("country", "month")
        .agg(financial_dtd=pl.col("dtd").median(), firms=pl.len())
    )


def _estimated(rules: DtdSettings, rows: pl.DataFrame) -> pl.DataFrame:
    """At the end of the last month of ``rows``."""
    windows = _windows(rows)
    enough = windows.filter(pl.col("days") >= rules.min_days)
    days, first, last = _arrays(rows, rules), enough["first"].to_numpy(), enough["last"].to_numpy()
    if rules.other_liabilities_share == "estimate":
        sector = enough.select(pl.col("country").rank("dense").cast(pl.Int64) - 1).to_series()
        share = sector_share(days, first, last, sector.to_numpy())
    else:
        share = np.full(enough.height, rules.other_liabilities_share)
    found = estimate_dtd(days, first, last, share)
    figures = enough.select(
        "last",
        other_liabilities_share=share,
        default_point=found.default_point,
        asset_value=found.asset_value,
        asset_volatility=found.asset_volatility,
        dtd=found.dtd,
    )
    why = status(
        too_few_days=pl.col("days") < rules.min_days,
        no_liabilities=pl.col("default_point") == 0,
        not_converged=pl.col("dtd").is_null(),
    )
    return windows.join(figures.fill_nan(None), on="last", how="left").with_columns(why).drop("first", "last")


def _windows(days: pl.DataFrame) -> pl.DataFrame:
    """The first and last row of each firm that traded in the last month."""
    row, month = pl.col("row").cast(pl.Int64), pl.col("month")
    return (
        days.with_row_index("row")
        .group_by("firm_id", maintain_order=True)
        .agg(pl.col("country", "month").last(), first=row.first(), last=row.last(), days=pl.len())
        .filter(month == month.max())
    )


def _arrays(days: pl.DataFrame, rules: DtdSettings) -> EquityDays:
    """Time runs by weekdays, so a missed day lengthens the return over it."""
    gaps = pl.business_day_count(pl.col("date").shift(), pl.col("date")).clip(lower_bound=1).fill_null(1)
    arrays = days.select(
        gap_years=gaps / rules.trading_days_per_year,
        equity="market_cap",
        debt=pl.col("short_term_debt") + rules.long_term_debt_share * pl.col("long_term_debt"),
        other_liabilities="other_liabilities",
        book_assets="total_assets",
        rate=(pl.col("short_rate_pct").fill_null(rules.fallback_rate_pct) / 100).log1p(),
    )
    return EquityDays(**{series.name: series.to_numpy() for series in arrays})
