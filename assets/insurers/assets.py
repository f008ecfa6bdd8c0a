"""The steps of the pd family: distance to default, the panel, calibration, scoring and validation."""

from collections import defaultdict
from itertools import chain

import polars as pl

from assets.core.step import Input, StepContext, Tables, Upstream, needs, step
from assets.insurers import equities, validation
from assets.insurers.calibration import calibrated, calibration_date, sample_notes
from assets.insurers.calibration_tables import (
    PD_COEFFICIENTS,
    PD_COVARIATES,
    PD_CURVES,
    PD_FITS,
    PD_SMC_STEPS,
)
from assets.insurers.feeds import EQUITIES, INSURER_EVENTS, INSURER_FINANCIALS, INSURERS, MACRO
from assets.insurers.macro import SERIES
from assets.insurers.panel import build_panel
from assets.insurers.panel_tables import (
    INSURER_EXITS,
    INSURER_PANEL,
    INSURER_PANEL_BOUNDS,
    INSURER_PANEL_SCORES,
)
from assets.insurers.scoring import Scoring
from assets.insurers.settings import PdSettings
from assets.insurers.shared_panel import new_panel, panel_of, sources_of
from assets.insurers.statements import first_used
from assets.insurers.stored_model import StoredModel
from assets.insurers.summaries import summaries
from assets.insurers.tables import (
    COUNTRY_DTD,
    DISTANCE_TO_DEFAULT,
    PD_CONTRIBUTIONS,
    PD_DEFAULT_COUNTS,
    PD_HISTORY,
    PD_IMPLIED_RATINGS,
    PD_STRESS,
    PD_STRESS_FORWARD,
    PD_TERM_STRUCTURE,
)
from assets.insurers.validation_tables import (
    PD_CAP_CURVES,
    PD_DEFAULT_RATES,
    PD_SAMPLE,
    PD_SAMPLE_COVARIATES,
    PD_SAMPLE_YEARS,
    PD_VALIDATION,
)
from warehouse.settings import Settings

_PANEL_SETTINGS = (
    "calendar.start",
    "pd.model",
    "pd.covariates",
    "pd.takes_what_it_can",
    "pd.history_end",
    "pd.panel",
    "pd.robust",
    "pd.fit.non_positive",
    "pd.recalibrate_months",
)
FIT_SETTINGS = (*_PANEL_SETTINGS, "pd.horizons", "pd.method", "pd.prior_sd", "pd.fit")
PANEL_INPUTS = (
    Input(INSURERS, known_with=(INSURER_FINANCIALS, "firm_id")),
    Input(INSURER_FINANCIALS, first_used, every_version=True),
    Input(INSURER_EVENTS, "event_date"),
    Input(MACRO, "date"),
)


def pd_lacks(settings: Settings, present: frozenset[str]) -> str | None:
    feeds = needs(INSURERS, INSURER_FINANCIALS, INSURER_EVENTS)(settings, present)
    unmet = [name for name in SERIES if name in settings[PdSettings].covariates and MACRO.name not in present]
    if "financial_dtd" in unmet and EQUITIES.name in present:
        unmet.remove("financial_dtd")
    if not unmet or settings[PdSettings].takes_what_it_can:
        return feeds
    either = " (equities can give financial_dtd)" * ("financial_dtd" in unmet)
    macro = f"macro for {', '.join(unmet)}{either}; or leave those covariates out of pd.covariates"
    return f"{feeds}, and {macro}" if feeds else macro


def _stored(context: StepContext) -> StoredModel:
    day = calibration_date(context.settings, context.as_of)
    return StoredModel.of(day, context.__getitem__, context.settings[PdSettings].horizons)


@step(
    family="pd",
    tables=(DISTANCE_TO_DEFAULT, COUNTRY_DTD),
    inputs=(Input(EQUITIES, "date"), Input(MACRO, "date")),
    lacks=needs(EQUITIES),
    settings=("calendar.start", "pd.dtd"),
    days_per_call=240,
    optional=True,
)
def distance_to_default(context: StepContext) -> Tables:
    """Each listed firm's distance to default, and each country's median at every month end so far."""
    days = equities.with_rates(context[EQUITIES], context[MACRO])
    firms = equities.firm_dtd(days, context.settings, context.map, context.progress("distance to default"))
    if firms is None:
        return {}
    unrated = days.filter(pl.col("short_rate_pct").is_null())["date"]
    for day in context.days:
        if rows := (unrated <= day).sum():
            context.note(
                f"{rows:,} equity rows have no short rate in macro, and use pd.dtd.fallback_rate_pct", day
            )
    dates = pl.DataFrame({"as_of": context.days})
    history = dates.join(equities.country_medians(firms), how="cross")
    return {
        DISTANCE_TO_DEFAULT: dates.join(firms.rename({"month": "as_of"}), on="as_of"),
        COUNTRY_DTD: history.filter(pl.col("month") <= pl.col("as_of")),
    }


@step(
    family="pd",
    tables=(INSURER_PANEL, INSURER_PANEL_BOUNDS, INSURER_PANEL_SCORES, INSURER_EXITS),
    inputs=PANEL_INPUTS,
    version=2,
    lacks=pd_lacks,
    settings=_PANEL_SETTINGS,
    upstream=(Upstream(distance_to_default),),
)
def insurer_panel(context: StepContext) -> Tables:
    """Every firm's covariates at every month end so far, winsorised and imputed, and how each firm ended."""
    panel, kept_bounds = new_panel(context)
    if panel is None:
        return {}
    return {
        INSURER_PANEL: context.unless_replaced(INSURER_PANEL, panel.rows.height, panel.table),
        INSURER_PANEL_BOUNDS: panel.bounds() if kept_bounds is None else kept_bounds,
        INSURER_PANEL_SCORES: panel.scores(),
        INSURER_EXITS: panel.firms.drop_nulls("exit_date").select(INSURER_EXITS.names[1:]),
    }


_PANEL = Upstream(insurer_panel, shares_inputs=True)


@step(
    family="pd",
    tables=(PD_COEFFICIENTS, PD_FITS, PD_CURVES, PD_COVARIATES, PD_SMC_STEPS),
    lacks=pd_lacks,
    settings=(*FIT_SETTINGS, "pd.smc"),
    version=2,
    upstream=(_PANEL,),
)
def pd_coefficients(context: StepContext) -> Tables:
    """The forward intensities of default and other exit, fitted in each calibration month."""
    if calibration_date(context.settings, context.as_of) != context.as_of:
        return {}
    if (panel := panel_of(context)) is None:
        return {}
    calibration = calibrated(
        panel,
        context.settings[PdSettings],
        context.threads,
        mapper=context.map,
        show=context.progress("SMC temperature, %"),
    )
    for note in chain(sample_notes(panel), calibration.notes()):
        context.note(note)
    return calibration.tables()


_UPSTREAM = (_PANEL, Upstream(pd_coefficients, calibration_date))


@step(
    family="pd",
    tables=(
        PD_TERM_STRUCTURE,
        PD_IMPLIED_RATINGS,
        PD_CONTRIBUTIONS,
        PD_STRESS,
        PD_STRESS_FORWARD,
        PD_DEFAULT_COUNTS,
        PD_HISTORY,
    ),
    lacks=pd_lacks,
    settings=(
        *_PANEL_SETTINGS,
        "pd.horizons",
        "pd.key_horizons",
        "pd.driver_horizon_months",
        "pd.rating_bounds_bp",
        "pd.scenarios",
    ),
    version=2,
    upstream=_UPSTREAM,
)
def pd_term_structure(context: StepContext) -> Tables:
    """Each live firm's PDs under the calibration in force, with their drivers, ratings and stresses."""
    if (panel := panel_of(context)) is None:
        return {}
    scoring = Scoring(panel, _stored(context), context.settings[PdSettings])
    for note in scoring.notes():
        context.note(note)
    return scoring.tables() | {
        PD_HISTORY: context.unless_replaced(PD_HISTORY, panel.rows.height, scoring.history)
    }


@step(
    family="pd",
    tables=(PD_VALIDATION, PD_CAP_CURVES, PD_DEFAULT_RATES, PD_SAMPLE, PD_SAMPLE_YEARS, PD_SAMPLE_COVARIATES),
    lacks=pd_lacks,
    settings=(*FIT_SETTINGS, "pd.key_horizons", "pd.validation_cutoff", "pd.validation_share"),
    version=2,
    upstream=_UPSTREAM,
)
def pd_validation(context: StepContext) -> Tables:
    """How well the model ranks and predicts, in sample and out of time, and the sample in figures."""
    sources, stored = sources_of(context), _stored(context)
    if (panel := panel_of(context)) is None:
        return {}
    seen = (
        panel if stored.as_of == context.as_of else build_panel(sources, stored.as_of, context[PD_COVARIATES])
    )
    tests = (
        lambda: validation.in_sample(seen or panel, stored, context.settings[PdSettings]),
        lambda: validation.out_of_time(sources, panel),
    )
    parts = defaultdict(list)
    for table, rows in chain(summaries(panel), *context.threads(lambda test: list(test()), tests)):
        parts[table].append(rows)
    return {table: pl.concat(frames) for table, frames in parts.items()}
