"""The panel of a step's month. It is built once, and handed from the panel step to those that read it.

A million rows are not stored for every month: only the newest panel is, with every month's bounds. A step
that runs in another process, or after other months, makes the same panel from the feeds and those bounds.
"""

from datetime import date

import polars as pl

from assets.core.step import StepContext
from assets.insurers.calibration import calibration_date
from assets.insurers.feeds import EQUITIES, INSURER_EVENTS, INSURER_FINANCIALS, INSURERS, MACRO
from assets.insurers.macro import with_computed_dtd
from assets.insurers.panel import InsurerPanel, Sources, build_panel
from assets.insurers.panel_tables import INSURER_PANEL, INSURER_PANEL_BOUNDS, INSURER_PANEL_SCORES
from assets.insurers.tables import COUNTRY_DTD

_last_built: dict[tuple[str, date], InsurerPanel | None] = {}


def sources_of(context: StepContext, until: date = date.max) -> Sources:
    computed = context[COUNTRY_DTD] if context.has(EQUITIES) else COUNTRY_DTD.empty()
    macro = with_computed_dtd(context[MACRO].filter(pl.col("date") <= until), computed)
    return Sources(
        context[INSURERS], context[INSURER_FINANCIALS], context[INSURER_EVENTS], macro, context.settings
    )


def new_panel(context: StepContext) -> tuple[InsurerPanel | None, pl.DataFrame | None]:
    """The month's panel, and the bounds that it keeps from the last calibration month, if that is earlier."""
    _last_built.clear()
    calibrated_on, bounds, scores = calibration_date(context.settings, context.as_of), None, None
    if calibrated_on < context.as_of and (
        then := build_panel(sources_of(context, calibrated_on), calibrated_on)
    ):
        bounds, scores = then.bounds(), then.scores()
    panel = _last_built[_key(context)] = build_panel(
        sources_of(context), context.as_of, bounds, context.note, scores=scores
    )
    return panel, bounds


def panel_of(context: StepContext) -> InsurerPanel | None:
    """The panel that the panel step made for this month."""
    key = _key(context)
    try:
        return _last_built[key]
    except KeyError:
        _last_built.clear()
    panel = _last_built[key] = build_panel(
        sources_of(context),
        context.as_of,
        context[INSURER_PANEL_BOUNDS],
        scores=context[INSURER_PANEL_SCORES],
    )
    return panel


def _key(context: StepContext) -> tuple[str, date]:
    return context.fingerprints[INSURER_PANEL.name], context.as_of
