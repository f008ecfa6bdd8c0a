"""The steps of the pd family: distance to default, calibration, scoring and validation."""

from collections import defaultdict
from itertools import chain

import polars as pl

from assets.core.step import Input, Step, Tables, Upstream, Work, needs, step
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
from assets.insurers.macro import SERIES, with_computed_dtd
from assets.insurers.panel import Sources, build_panel
from assets.insurers.scoring import Scoring
from assets.insurers.statements import first_used
from assets.insurers.stored_model import StoredModel
from assets.insurers.summaries import summaries
from assets.insurers.tables import (
    COUNTRY_DTD,
    DISTANCE_TO_DEFAULT,
    INSURER_EXITS,
    INSURER_PANEL,
    PD_CONTRIBUTIONS,
    PD_DEFAULT_COUNTS,
    PD_HISTORY,
    PD_IMPLIED_RATINGS,
    PD_STRESS,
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

_INPUTS = (
    Input(INSURERS, known_with=(INSURER_FINANCIALS, "firm_id")),
    Input(INSURER_FINANCIALS, first_used),
    Input(INSURER_EVENTS, "event_date"),
    Input(MACRO, "date"),
)
_PANEL_SETTINGS = ("calendar.start", "pd.covariates", "pd.panel", "pd.recalibrate_months", "pd.horizons")
_FIT_SETTINGS = (*_PANEL_SETTINGS, "pd.method", "pd.prior_sd", "pd.fit")


def _lacks(settings: Settings, present: frozenset[str]) -> str | None:
    feeds = needs(INSURERS, INSURER_FINANCIALS, INSURER_EVENTS)(settings, present)
    unmet = [name for name in SERIES if name in settings.pd.covariates and MACRO.name not in present]
    if "financial_dtd" in unmet and EQUITIES.name in present:
        unmet.remove("financial_dtd")
    if not unmet:
        return feeds
    either = " (equities can give financial_dtd)" * ("financial_dtd" in unmet)
    macro = f"macro for {', '.join(unmet)}{either}; or leave those covariates out of pd.covariates"
    return f"{feeds}, and {macro}" if feeds else macro


def _sources(work: Work) -> Sources:
    computed = work[COUNTRY_DTD] if work.has(EQUITIES) else COUNTRY_DTD.empty()
    macro = with_computed_dtd(work[MACRO], computed)
    return Sources(work[INSURERS], work[INSURER_FINANCIALS], work[INSURER_EVENTS], macro, work.settings)


def _stored(work: Work) -> StoredModel:
    day = calibration_date(work.settings, work.as_of)
    return StoredModel.of(day, work[PD_COEFFICIENTS], work[PD_COVARIATES], work.settings.pd.horizons)


def _distance_to_default(work: Work) -> Tables:
    """Each listed firm's distance to default, and each country's median at every month end so far."""
    days = equities.with_rates(work[EQUITIES], work[MACRO])
    firms = equities.firm_dtd(days, work.settings, work.map, work.progress("distance to default"))
    if firms is None:
        return {}
    unrated = days.filter(pl.col("short_rate_pct").is_null())["date"]
    for day in work.days:
        if rows := (unrated <= day).sum():
            work.note(
                f"{rows:,} equity rows have no short rate in macro, and use pd.dtd.fallback_rate_pct", day
            )
    dates = pl.DataFrame({"as_of": work.days})
    history = dates.join(equities.country_medians(firms), how="cross")
    return {
        DISTANCE_TO_DEFAULT: dates.join(firms.rename({"month": "as_of"}), on="as_of"),
        COUNTRY_DTD: history.filter(pl.col("month") <= pl.col("as_of")),
    }


_FROM_EQUITIES = Upstream(
    Step(
        _distance_to_default,
        family="pd",
        tables=(DISTANCE_TO_DEFAULT, COUNTRY_DTD),
        inputs=(Input(EQUITIES, "date"), Input(MACRO, "date")),
        lacks=needs(EQUITIES),
        settings=("calendar.start", "pd.dtd"),
        days_per_call=240,
    )
)


@step(
    family="pd",
    tables=(PD_COEFFICIENTS, PD_FITS, PD_CURVES, PD_COVARIATES, PD_SMC_STEPS),
    inputs=_INPUTS,
    lacks=_lacks,
    settings=(*_FIT_SETTINGS, "pd.smc"),
    upstream=(_FROM_EQUITIES,),
)
def pd_coefficients(work: Work) -> Tables:
    """The forward intensities of default and other exit, fitted in each calibration month."""
    if calibration_date(work.settings, work.as_of) != work.as_of:
        return {}
    if (panel := build_panel(_sources(work), work.as_of, note=work.note)) is None:
        return {}
    calibration = calibrated(
        panel, work.settings.pd, mapper=work.map, show=work.progress("SMC temperature, %")
    )
    for note in chain(sample_notes(panel), calibration.notes()):
        work.note(note)
    return calibration.tables()


_UPSTREAM = (_FROM_EQUITIES, Upstream(pd_coefficients, calibration_date))


@step(
    family="pd",
    tables=(
        PD_TERM_STRUCTURE,
        PD_IMPLIED_RATINGS,
        PD_CONTRIBUTIONS,
        PD_STRESS,
        PD_DEFAULT_COUNTS,
        PD_HISTORY,
        INSURER_PANEL,
        INSURER_EXITS,
    ),
    inputs=_INPUTS,
    lacks=_lacks,
    settings=(
        *_PANEL_SETTINGS,
        "pd.key_horizons",
        "pd.driver_horizon_months",
        "pd.rating_bounds_bp",
        "pd.scenarios",
    ),
    upstream=_UPSTREAM,
)
def pd_term_structure(work: Work) -> Tables:
    """Each live firm's PDs under the calibration in force, with their drivers, ratings and stresses."""
    if (panel := build_panel(_sources(work), work.as_of, work[PD_COVARIATES])) is None:
        return {}
    scoring = Scoring(panel, _stored(work), work.settings.pd)
    for note in scoring.notes():
        work.note(note)
    return scoring.tables()


@step(
    family="pd",
    tables=(PD_VALIDATION, PD_CAP_CURVES, PD_DEFAULT_RATES, PD_SAMPLE, PD_SAMPLE_YEARS, PD_SAMPLE_COVARIATES),
    inputs=_INPUTS,
    lacks=_lacks,
    settings=(*_FIT_SETTINGS, "pd.key_horizons", "pd.validation_cutoff", "pd.validation_share"),
    upstream=_UPSTREAM,
)
def pd_validation(work: Work) -> Tables:
    """How well the model ranks and predicts, in sample and out of time, and the sample in figures."""
    sources, stored = _sources(work), _stored(work)
    if (panel := build_panel(sources, work.as_of, work[PD_COVARIATES])) is None:
        return {}
    seen = panel if stored.as_of == work.as_of else build_panel(sources, stored.as_of, work[PD_COVARIATES])
    tests = (
        validation.in_sample(seen or panel, stored, work.settings.pd),
        validation.out_of_time(sources, panel),
    )
    parts = defaultdict(list)
    for table, rows in chain(summaries(panel), *tests):
        parts[table].append(rows)
    return {table: pl.concat(frames) for table, frames in parts.items()}


# Named last because it is optional: when a whole family is skipped, its first step says what is missing.
distance_to_default = _FROM_EQUITIES.step
