"""The risk-of-ruin asset."""

from assets.core.results import published
from assets.core.step import Input, StepContext, Tables, needs, step
from assets.ruin.bills import bill_moments, with_route
from assets.ruin.estimate_tables import RUIN_FIRMS, RUIN_MOMENTS, RUIN_SERIES_FITS
from assets.ruin.feeds import CUSTOMER_BILLS, FIRM_QUARTERS
from assets.ruin.known import known_on, report_known_on
from assets.ruin.notes import notes
from assets.ruin.positions import firm_positions, method_positions, series_fits
from assets.ruin.reports import gather_reports
from assets.ruin.risk import interest_capacity, risk_of_ruin, survival_curves
from assets.ruin.series import estimate_series
from assets.ruin.settings import RuinSettings
from assets.ruin.tables import RUIN_INTEREST_CAPACITY, RUIN_REGRESSIONS, RUIN_RISK, RUIN_SURVIVAL, RUIN_VALUES
from assets.ruin.values import firm_values, regressions, with_valuation_terms


@step(
    family="ruin",
    tables=(
        RUIN_RISK,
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
)
def ruin_risk(context: StepContext) -> Tables:
    """Each firm's risk of ruin by Vinso's safety index, its interest capacity and its ruin-adjusted value."""
    if context[FIRM_QUARTERS].is_empty():
        return {}
    settings = context.settings[RuinSettings]
    reports = gather_reports(context[FIRM_QUARTERS], context.as_of, settings)
    fitted = estimate_series(reports, settings, context.map, context.progress("ruin_series_fits"))
    bills = context[CUSTOMER_BILLS] if settings.use_customer_bills else CUSTOMER_BILLS.empty()
    billed = bill_moments(bills, context.as_of, settings)
    routed = with_route(reports.firms, bills, billed, settings.bills_tolerance)
    firms = firm_positions(routed, fitted.firms, settings.tax_rate)
    risk = with_valuation_terms(risk_of_ruin(method_positions(firms, fitted.moments, billed)))
    fits = regressions(risk, settings)
    values = firm_values(risk, fits, settings)
    for note in notes(firms, values, fits, settings):
        context.note(note)
    tables = {
        RUIN_RISK: risk,
        RUIN_SURVIVAL: survival_curves(risk, settings.horizons_months),
        RUIN_INTEREST_CAPACITY: interest_capacity(risk, settings.target_ruin_probabilities),
        RUIN_VALUES: values,
        RUIN_REGRESSIONS: fits,
        RUIN_FIRMS: firms,
        RUIN_SERIES_FITS: series_fits(reports.firms, fitted.series),
        RUIN_MOMENTS: risk,
    }
    return {table: published(rows, table) for table, rows in tables.items()}
