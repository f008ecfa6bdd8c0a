"""The repayment family's steps."""

import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.feeds import BOND_EVENTS, BOND_PRICES, BONDS, MARKET_SERIES, SVENSSON_CURVES, YIELD_CURVES
from assets.bonds.issues import zero_coupon_notes
from assets.bonds.kinds import UNPRICEABLE_REASONS
from assets.bonds.ledger import EXCHANGE_SETTING, as_counted
from assets.core.results import published
from assets.core.step import Input, StepContext, Tables, needs, step
from assets.mortality.observed import HISTORY_END, events_end
from assets.mortality.settings import MortalitySettings
from assets.repayment.classes import realised_classes
from assets.repayment.fixed import with_fixed_characteristics
from assets.repayment.implied import at_issue, in_units
from assets.repayment.market import at_market
from assets.repayment.proposals import required_yields
from assets.repayment.quarters import index_quarters, quarterly_issues, sector_quarters, with_call_adjustment
from assets.repayment.realised import realised_bonds
from assets.repayment.settings import RepaymentSettings
from assets.repayment.tables import (
    MARKET_REPAYMENT_PROBABILITIES,
    REALISED_REPAYMENT,
    REALISED_REPAYMENT_CLASSES,
    REPAYMENT_PROBABILITIES,
    REPAYMENT_QUALITY,
    REQUIRED_YIELDS,
    VOLUME_COEFFICIENTS,
    VOLUME_REGRESSIONS,
)
from assets.repayment.variables import LOGGED_COLUMNS
from assets.repayment.volume import adjust_for_volume
from warehouse.settings import Settings

_CURVES = (YIELD_CURVES, SVENSSON_CURVES)
_ISSUES = (Input(BONDS, "issue_date"), *(Input(feed, "date") for feed in _CURVES))
_lacks_issues = needs(BONDS, _CURVES)
_MARKET_REMEDIES = {
    **UNPRICEABLE_REASONS,
    "call_terms_unknown": "it is callable and above par; give its call_date or call_protection_years",
    "below_government": "it yields far less than governments; check its price, its terms and the curve",
}


def _indices(settings: Settings) -> list[str]:
    own = settings[RepaymentSettings]
    return [*own.index_series, own.index_benchmark] if own.index_series and own.index_benchmark else []


def _lacks_everything(settings: Settings, present: frozenset[str]) -> str | None:
    if settings[RepaymentSettings].proposals or (_indices(settings) and MARKET_SERIES.name in present):
        return None
    lacking = _lacks_issues(settings, present)
    return lacking and f"{lacking} (for new issues), or market_series and [repayment] index_series"


@step(
    family="repayment",
    tables=(
        REPAYMENT_PROBABILITIES,
        REPAYMENT_QUALITY,
        VOLUME_REGRESSIONS,
        VOLUME_COEFFICIENTS,
        REQUIRED_YIELDS,
    ),
    inputs=(
        *_ISSUES,
        Input(
            MARKET_SERIES,
            "date",
            where=lambda settings: pl.col("series").is_in(
                [settings[RepaymentSettings].volume_series, *_indices(settings)]
            ),
        ),
    ),
    lacks=_lacks_everything,
    settings=("repayment",),
    version=2,
)
def repayment_probabilities(context: StepContext) -> Tables:
    """Cohan's probabilities for each new issue, and by quarter for sectors and indices, raw and adjusted."""
    settings, series, curves = context.settings[RepaymentSettings], context[MARKET_SERIES], _curves(context)
    if lacking := _lacks_issues(context.settings, context.present):
        context.note(f"probabilities for new issues are skipped: they need {lacking}")
    issues = at_issue(BONDS.empty() if lacking else context[BONDS], curves, settings)
    complete = {"is_complete": pl.col("quarter") <= context.as_of}
    sold = quarterly_issues(issues.filter(pl.col("terms_fault").is_null()), curves, settings)
    volume = adjust_for_volume(sector_quarters(sold).with_columns(**complete), series, settings)
    sectors = with_fixed_characteristics(with_call_adjustment(volume.quarters), sold, curves, settings)
    indices = index_quarters(series, settings).with_columns(**complete)
    _note_gaps(context, issues, volume.regressions)
    tables = {
        REPAYMENT_PROBABILITIES: issues,
        REPAYMENT_QUALITY: in_units(pl.concat([sectors, indices], how="diagonal")),
        VOLUME_REGRESSIONS: volume.regressions,
        VOLUME_COEFFICIENTS: volume.coefficients,
        REQUIRED_YIELDS: required_yields(curves, context.as_of, settings),
    }
    return {table: published(rows, table) for table, rows in tables.items()}


def _price_window(settings: Settings) -> int:
    return settings[RepaymentSettings].price_max_age_days


def _curve_window(settings: Settings) -> int:
    return _price_window(settings) + settings[RepaymentSettings].curve_max_age_days


@step(
    family="repayment",
    tables=(MARKET_REPAYMENT_PROBABILITIES,),
    inputs=(
        Input(BONDS, "issue_date"),
        Input(BOND_PRICES, "date", window_days=_price_window),
        Input(BOND_EVENTS, "date"),
        *(Input(feed, "date", window_days=_curve_window) for feed in _CURVES),
    ),
    lacks=needs(BONDS, BOND_PRICES, _CURVES),
    settings=(
        "repayment.curve_max_age_days",
        "repayment.price_max_age_days",
        "repayment.recovery",
        "repayment.recovery_multiples",
        "repayment.min_days_left",
        "repayment.min_spread_bp",
        "repayment.call_notice_days",
        EXCHANGE_SETTING,
    ),
    version=2,
)
def market_repayment_probabilities(context: StepContext) -> Tables:
    """The probabilities of repayment and of default in each priced bond's yield to worst."""
    rows = at_market(
        context[BONDS],
        context[BOND_PRICES],
        as_counted(context[BOND_EVENTS], context.settings),
        _curves(context),
        context.as_of,
        context.settings[RepaymentSettings],
    )
    if rows.height and not context.has(BOND_EVENTS):
        context.note(
            "without bond_events, a priced bond that has defaulted or been called cannot be told apart"
        )
    for status, count in rows["status"].value_counts().sort("status").rows():
        if remedy := _MARKET_REMEDIES.get(status):
            context.note(f"{count:,} of {rows.height:,} priced bonds have the status {status}: {remedy}")
    return {MARKET_REPAYMENT_PROBABILITIES: published(rows, MARKET_REPAYMENT_PROBABILITIES)}


@step(
    family="repayment",
    tables=(REALISED_REPAYMENT, REALISED_REPAYMENT_CLASSES),
    inputs=(*_ISSUES, Input(BOND_EVENTS, "date")),
    lacks=needs(BONDS, BOND_EVENTS, _CURVES),
    settings=(
        "repayment.curve_max_age_days",
        "repayment.spread_classes_bp",
        "mortality.recovery_price",
        "mortality.history_start",
        HISTORY_END,
        EXCHANGE_SETTING,
    ),
    version=2,
)
def realised_repayment(context: StepContext) -> Tables:
    """What extinguished bonds repaid, beside what their yields implied at issue."""
    issues = at_issue(context[BONDS], _curves(context), context.settings[RepaymentSettings])
    events, until = as_counted(context[BOND_EVENTS], context.settings), events_end(context)
    bonds = realised_bonds(issues, events, until, context.settings[MortalitySettings], context.map)
    classes = realised_classes(bonds, issues, context.settings[RepaymentSettings].spread_classes_bp)
    return {
        REALISED_REPAYMENT: published(bonds, REALISED_REPAYMENT),
        REALISED_REPAYMENT_CLASSES: published(classes, REALISED_REPAYMENT_CLASSES),
    }


def _curves(context: StepContext) -> GovernmentCurves:
    return GovernmentCurves(context[YIELD_CURVES], context[SVENSSON_CURVES])


def _note_gaps(context: StepContext, issues: pl.DataFrame, regressions: pl.DataFrame) -> None:
    settings = context.settings[RepaymentSettings]
    remarks = {
        f"have no government curve in the {settings.curve_max_age_days} days before issue": pl.col("status")
        == "no_curve",
        "have no fixed promised yield, and are left out of the quarters": pl.col("terms_fault").is_not_null(),
        "yield less than governments, so their probability is above 1": pl.col("is_above_one"),
        "have a quality variable that is not positive; it has no logarithm, and counts as missing": (
            pl.any_horizontal(pl.col(LOGGED_COLUMNS) <= 0)
        ),
    }
    for remark, holds in remarks.items():
        if count := issues.select(holds.sum()).item():
            context.note(f"{count:,} of {issues.height:,} bonds {remark}")
    for note in zero_coupon_notes(issues):
        context.note(note)
    if absent := sorted(set(_indices(context.settings)) - set(context[MARKET_SERIES]["series"])):
        context.note(
            f"market_series has no {', '.join(absent)} by this date; check the names under [repayment]"
        )
    donor = settings.volume_donor_sector
    if (
        donor
        and regressions.height
        and regressions.filter(pl.col("quarters").is_not_null(), sector=donor).is_empty()
    ):
        context.note(f"[repayment] volume_donor_sector: {donor!r} has no regression of its own to lend")
