"""The steps of the backtest family."""

from collections import defaultdict
from functools import partial

import polars as pl

from assets.backtest import pd_outcomes
from assets.backtest.pd_forecasts import forecast, horizons, origins
from assets.backtest.pd_rivals import comparisons, insurers_ratings
from assets.backtest.pd_tables import (
    PD_BACKTEST,
    PD_BACKTEST_COMPARISONS,
    PD_BACKTEST_FORECASTS,
    PD_BACKTEST_GRADES,
    PD_BACKTEST_STABILITY,
    PD_BACKTEST_SUMMARY,
)
from assets.backtest.ruin_coverage import coverage
from assets.backtest.ruin_outcomes import forecasts_and_outcomes
from assets.backtest.ruin_tables import RUIN_BACKTEST, RUIN_BACKTEST_SUMMARY
from assets.backtest.settings import BacktestSettings
from assets.core.results import published
from assets.core.step import Input, StepContext, Tables, Upstream, needs, step
from assets.insurers import equities
from assets.insurers.assets import FIT_SETTINGS, PANEL_INPUTS, pd_lacks
from assets.insurers.events import exits
from assets.insurers.feeds import EQUITIES, INSURER_EVENTS, INSURER_FINANCIALS, INSURERS, MACRO
from assets.insurers.history_end import history_end
from assets.insurers.panel import Sources
from assets.insurers.settings import PdSettings
from assets.insurers.tables import COUNTRY_DTD
from assets.names.feeds import NAMES
from assets.ratings.feeds import RATINGS
from assets.ruin.feeds import FIRM_QUARTERS
from assets.ruin.known import report_known_on

_FIRMS, _STATEMENTS, _EVENTS, _ = PANEL_INPUTS


def _country_dtd(context: StepContext) -> pl.DataFrame:
    if context.has(EQUITIES) and "financial_dtd" in context.settings[PdSettings].covariates:
        days = equities.with_rates(context[EQUITIES], context[MACRO])
        firms = equities.firm_dtd(
            days, context.settings, context.map, context.progress("distance to default")
        )
        if firms is not None:
            return equities.country_medians(firms)
    return COUNTRY_DTD.empty()


@step(
    family="backtest",
    tables=(PD_BACKTEST_FORECASTS, PD_BACKTEST_STABILITY),
    inputs=(*PANEL_INPUTS, Input(EQUITIES, "date")),
    lacks=pd_lacks,
    settings=(*FIT_SETTINGS, "pd.smc", "pd.dtd", "backtest.horizons_months", "backtest.significance"),
    days_per_call=12,
)
def pd_backtest_forecasts(context: StepContext) -> Tables:
    """The PDs of each model as of each December, computed once and kept until their inputs are restated."""
    decembers = [day for day in context.days if day.month == 12]
    if not (decembers and horizons(context.settings)):
        return {}
    feeds = (INSURERS, INSURER_FINANCIALS, INSURER_EVENTS, MACRO)
    insurers, financials, events, macro = (context[feed] for feed in feeds)
    sources = Sources(insurers, financials, events, macro, context.settings)
    found = context.map(partial(forecast, sources, _country_dtd(context)), decembers)
    parts = defaultdict(list)
    for day, each in zip(decembers, found, strict=True):
        for note in each.notes:
            context.note(note, day)
        for table, rows in each.parts:
            # By name, as a table that comes back from a worker is a copy.
            parts[table.name].append(table.conform(rows.with_columns(as_of=day)))
    return {
        table: pl.concat(parts[table.name]) for table in pd_backtest_forecasts.tables if table.name in parts
    }


@step(
    family="backtest",
    tables=(PD_BACKTEST, PD_BACKTEST_SUMMARY, PD_BACKTEST_GRADES, PD_BACKTEST_COMPARISONS),
    inputs=(_FIRMS, _STATEMENTS, _EVENTS, Input(RATINGS, "date"), Input(NAMES)),
    lacks=pd_lacks,
    settings=(
        *(f"backtest.{name}" for name in ("years", "horizons_months", "correlation", "significance")),
        *(f"pd.{name}" for name in ("model", "panel", "history_end", "fit.min_defaults", "rating_bounds_bp")),
    ),
    upstream=(Upstream(pd_backtest_forecasts, history=origins),),
)
def pd_backtest(context: StepContext) -> Tables:
    """Each past December's PDs against the defaults that followed: level, ranking, grades and rivals."""
    settings, events = context.settings, context[INSURER_EVENTS]
    last_month, _ = history_end(context[INSURER_FINANCIALS], events, settings, context.as_of)
    ended = exits(events, settings, context.as_of)
    cases = pd_outcomes.with_outcomes(context[PD_BACKTEST_FORECASTS], ended, last_month)
    if cases.is_empty():
        context.note("no December's PDs have a window that has ended, so there is nothing to test yet")
        return {}
    rows = {
        PD_BACKTEST: pd_outcomes.by_origin(cases, settings),
        PD_BACKTEST_SUMMARY: pd_outcomes.pooled(cases, settings),
        PD_BACKTEST_GRADES: pd_outcomes.by_grade(cases, settings),
        PD_BACKTEST_COMPARISONS: comparisons(cases, insurers_ratings(context.__getitem__), settings),
    }
    return {table: table.frame(list(each)).fill_nan(None) for table, each in rows.items()}


@step(
    family="backtest",
    tables=(RUIN_BACKTEST, RUIN_BACKTEST_SUMMARY),
    inputs=(Input(FIRM_QUARTERS, report_known_on, every_version=True),),
    lacks=needs(FIRM_QUARTERS),
    settings=(
        "ruin",
        *(f"backtest.{name}" for name in ("years", "significance")),
        *(f"backtest.ruin_{name}" for name in ("most_below_1", "least_within_90", "most_within_90")),
    ),
)
def ruin_backtest(context: StepContext) -> Tables:
    """Each past March's forecasts of earnings, on which the risk of ruin rests, against the later reports."""
    parts = list(forecasts_and_outcomes(context[FIRM_QUARTERS], context.as_of, context.settings))
    if not parts:
        context.note("no March's forecasts of earnings are a year old, so there is nothing to test yet")
        return {}
    cases, settings = pl.concat(parts), context.settings[BacktestSettings]
    return {
        table: published(coverage(cases, table.key[1:], settings), table)
        for table in (RUIN_BACKTEST, RUIN_BACKTEST_SUMMARY)
    }
