"""Each firm's forecast of EBIT, as columns and as quantiles."""

import numpy as np
import polars as pl

from assets.core.results import OK, status
from assets.ruin.reports import Reports
from assets.ruin.settings import RuinSettings
from models.ruin import QUARTERS_PER_YEAR, EarningsForecast, ReserveOutlook, forecast_earnings

MONTHS_PER_QUARTER = 3
_HORIZONS_MONTHS = (3, 6, 9, 12, 24, 36, 60)
_QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_SEASONS = [f"forecast_season_{ahead + 1}" for ahead in range(QUARTERS_PER_YEAR)]
_LEVEL, _SCALE = pl.col("forecast_earnings_per_quarter"), pl.col("forecast_scale")
_HAS_FORECAST = pl.col("forecast_status") == "ok"


def forecast_firms(reports: Reports, settings: RuinSettings) -> pl.DataFrame:
    """A row for each firm: the terms of its forecast, or a ``forecast_status`` that says why it has none."""
    usable = (reports.firms["status"] == "ok").to_numpy()
    forecast = forecast_earnings(reports.ebit[usable], settings)
    terms = reports.firms.filter(OK).select(
        "firm_id",
        forecast_earnings_per_quarter=forecast.level,
        forecast_scale=forecast.scale,
        **dict(zip(_SEASONS, forecast.seasons.T, strict=True)),
    )
    outcome = status(pl.col("status"), irregular_reports=_SCALE.is_nan(), no_variation=_SCALE == 0)
    return (
        reports.firms.select("firm_id", "status")
        .join(terms, on="firm_id", how="left", maintain_order="left")
        .with_columns(outcome)
        .rename({"status": "forecast_status"})
    )


def earnings_forecast(rows: pl.DataFrame, settings: RuinSettings) -> EarningsForecast:
    """From the columns of ``forecast_firms``; NaN for a firm that has none."""
    terms = rows.select(
        pl.when(_HAS_FORECAST).then(one) for one in (_LEVEL, _SCALE, pl.col(_SEASONS))
    ).to_numpy()
    return EarningsForecast(terms[:, 0], terms[:, 2:], terms[:, 1], settings.forecast_degrees_of_freedom)


def reserve_outlook(rows: pl.DataFrame, settings: RuinSettings) -> ReserveOutlook:
    reserves, interest = rows.select("reserves", "interest_per_quarter").to_numpy().T
    return ReserveOutlook(reserves, interest, earnings_forecast(rows, settings))


def forecast_moments(forecasts: pl.DataFrame, settings: RuinSettings) -> pl.DataFrame:
    """A quarter of next year's mean and variance. Student's t has no skew."""
    freedom = settings.forecast_degrees_of_freedom
    return forecasts.filter(_HAS_FORECAST).select(
        "firm_id",
        method=pl.lit("refined"),
        arrivals_per_quarter=1.0,
        alpha_1=_LEVEL,
        alpha_2=_SCALE**2 * freedom / (freedom - 2) / QUARTERS_PER_YEAR,
        alpha_3=0.0,
    )


def forecast_quantiles(firms: pl.DataFrame, settings: RuinSettings) -> pl.DataFrame:
    """A row for each firm, horizon and quantile."""
    forecast = earnings_forecast(firms, settings)
    quarters = np.array(_HORIZONS_MONTHS) // MONTHS_PER_QUARTER
    quarters = quarters[quarters <= settings.forecast_years * QUARTERS_PER_YEAR]
    totals = {chance: forecast.quantile(chance, quarters.max()) for chance in _QUANTILES}
    return pl.concat(
        firms.select(
            "firm_id",
            "quarter_end",
            horizon_months=int(quarter) * MONTHS_PER_QUARTER,
            quantile=chance,
            ebit=total[:, quarter - 1],
            status="forecast_status",
        )
        for chance, total in totals.items()
        for quarter in quarters
    )
