"""The risk-of-ruin asset."""

import polars as pl

from assets.core.results import OK, published, status
from assets.core.step import Input, StepContext, Tables, needs, step
from assets.ruin import refined
from assets.ruin import risk as paper
from assets.ruin.bills import bill_moments, with_route
from assets.ruin.estimate_tables import RUIN_FIRMS, RUIN_MOMENTS, RUIN_SERIES_FITS
from assets.ruin.feeds import CUSTOMER_BILLS, FIRM_QUARTERS
from assets.ruin.forecasts import forecast_firms, forecast_moments, forecast_quantiles
from assets.ruin.known import known_on, report_known_on
from assets.ruin.notes import notes
from assets.ruin.positions import BY_FORECAST, firm_positions, method_positions, series_fits
from assets.ruin.reports import gather_reports
from assets.ruin.series import estimate_series
from assets.ruin.settings import RuinSettings
from assets.ruin.tables import (
    RUIN_FORECASTS,
    RUIN_INTEREST_CAPACITY,
    RUIN_REGRESSIONS,
    RUIN_RISK,
    RUIN_SURVIVAL,
    RUIN_VALUES,
)
from assets.ruin.values import firm_values, regressions, with_valuation_terms


@step(
    family="ruin",
    tables=(
        RUIN_RISK,
        RUIN_FORECASTS,
        RUIN_SURVIVAL,
        RUIN_INTEREST_CAPACITY,
        RUIN_VALUES,
        RUIN_REGRESSIONS,
        RUIN_FIRMS,
        RUIN_SERIES_FITS,
        RUIN_MOMENTS,
    ),
    inputs=(
        Input(FIRM_QUARTERS, report_known_on),
        Input(CUSTOMER_BILLS, lambda settings: known_on("date", settings[RuinSettings].reporting_lag_days)),
    ),
    lacks=needs(FIRM_QUARTERS),
    settings=("ruin",),
    version=2,
)
def ruin_risk(context: StepContext) -> Tables:
    """Each firm's forecast of earnings, risk of ruin, interest capacity and ruin-adjusted value."""
    if context[FIRM_QUARTERS].is_empty():
        return {}
    settings = context.settings[RuinSettings]
    reports = gather_reports(context[FIRM_QUARTERS], context.as_of, settings)
    fitted = estimate_series(reports, settings, context.map, context.progress("ruin_series_fits"))
    bills = context[CUSTOMER_BILLS] if settings.use_customer_bills else CUSTOMER_BILLS.empty()
    billed = bill_moments(bills, context.as_of, settings)
    routed = with_route(reports.firms, bills, billed, settings.bills_tolerance)
    forecasts = forecast_firms(reports, settings)
    firms = firm_positions(
        routed.join(forecasts, on="firm_id", maintain_order="left"), fitted.firms, settings.tax_rate
    )
    positions = method_positions(firms, fitted.moments, billed, forecast_moments(forecasts, settings))
    by_formula, by_forecast = positions.filter(~BY_FORECAST), positions.filter(BY_FORECAST)
    horizons = sorted({*settings.horizons_months, paper.MONTHS_PER_YEAR})
    targets = settings.target_ruin_probabilities
    refined_risk, refined_curves = refined.risk_and_curves(by_forecast, horizons, settings)
    risk = with_valuation_terms(_stacked(paper.risk_of_ruin(by_formula), refined_risk))
    fits = regressions(risk, settings)
    values = firm_values(risk, fits, settings)
    for note in notes(firms, values, fits, settings):
        context.note(note)
    tables = {
        RUIN_RISK: risk,
        RUIN_FORECASTS: forecast_quantiles(firms, settings),
        RUIN_SURVIVAL: _stacked(paper.survival_curves(by_formula, horizons), refined_curves),
        RUIN_INTEREST_CAPACITY: _stacked(
            paper.interest_capacity(by_formula, targets), refined.interest_capacity(by_forecast, settings)
        ),
        RUIN_VALUES: values,
        RUIN_REGRESSIONS: fits,
        RUIN_FIRMS: firms,
        RUIN_SERIES_FITS: series_fits(reports.firms, fitted.series),
        RUIN_MOMENTS: risk,
    }
    doubted = pl.col("firm_id").is_in(firms.filter("has_doubtful_reserves")["firm_id"].implode())
    for table in (RUIN_RISK, RUIN_SURVIVAL, RUIN_INTEREST_CAPACITY, RUIN_VALUES):
        tables[table] = tables[table].with_columns(status(pl.col("status"), doubtful_reserves=OK & doubted))
    return {table: published(rows, table) for table, rows in tables.items()}


def _stacked(*parts: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(parts, how="diagonal_relaxed").sort("firm_id", "method")
