"""The two daily steps on step-up bonds."""

from collections.abc import Callable

import polars as pl

from assets.bonds.feeds import BOND_EVENTS, BOND_PRICES, BONDS, MARKET_SERIES, SVENSSON_CURVES, YIELD_CURVES
from assets.bonds.ledger import EXCHANGE_SETTING
from assets.core.step import Input, StepContext, Tables, needs, step
from assets.ratings.feeds import RATINGS, TRANSITION_MATRICES
from assets.step_up import fits, tables, values
from assets.step_up.books import SPREAD_SERIES
from assets.step_up.cautions import cautions
from assets.step_up.feeds import STEP_UP_TERMS
from assets.step_up.issuance import issuance_rows
from assets.step_up.liquidity import liquidity_rows
from assets.step_up.rating_pairs import AGENCIES
from assets.step_up.settings import StepUpSettings
from assets.step_up.statuses import OK, REMEDIES
from assets.step_up.study import Study, specification
from models.step_up import Valuation
from warehouse.settings import Settings
from warehouse.table import Table

_CHUNKS_A_ROUND = 16


def _price_days(settings: Settings) -> int:
    return max(settings[StepUpSettings].previous_price_days, settings[StepUpSettings].issuance_days)


def _curve_days(settings: Settings) -> int:
    return settings[StepUpSettings].max_curve_age_days


def _two_agencies(_: Settings) -> pl.Expr:
    return pl.col("agency").is_in(AGENCIES)


_DECLARATION = {
    "family": "step-up",
    "inputs": (
        Input(BONDS, "issue_date"),
        Input(STEP_UP_TERMS, known_with=(BONDS, "bond_id")),
        Input(BOND_PRICES, "date", window_days=_price_days),
        Input(BOND_EVENTS, "date"),
        Input(RATINGS, "date", where=_two_agencies),
        Input(TRANSITION_MATRICES, "valid_from", where=_two_agencies),
        Input(YIELD_CURVES, "date", window_days=_curve_days),
        Input(SVENSSON_CURVES, "date", window_days=_curve_days),
        Input(
            MARKET_SERIES,
            "date",
            window_days=lambda settings: settings[StepUpSettings].max_series_age_days,
            where=lambda _: pl.col("series").str.to_lowercase().str.starts_with(SPREAD_SERIES),
        ),
    ),
    "lacks": needs(BONDS, STEP_UP_TERMS, BOND_PRICES, RATINGS, (YIELD_CURVES, SVENSSON_CURVES)),
    "settings": ("step_up", "ratings", EXCHANGE_SETTING),
    "days_per_call": 64,
    "version": 2,
}
_BASE_TABLES = (
    tables.STEP_UP_VALUES,
    tables.STEP_UP_CALIBRATIONS,
    tables.STEP_UP_DEFAULT_CURVES,
    tables.STEP_UP_SPREAD_CURVES,
    tables.STEP_UP_REFERENCE_BONDS,
    tables.STEP_UP_COUPONS,
    tables.STEP_UP_DOWNGRADES,
    tables.STEP_UP_ISSUANCE,
)


@step(tables=(*_BASE_TABLES, tables.STEP_UP_LIQUIDITY), **_DECLARATION)
def step_up_values(context: StepContext) -> Tables:
    """Step-up provisions' theoretical and market values, on rating chains calibrated to each issuer's
    fixed-coupon bonds (Lando and Mortensen)."""
    study = Study.of(context)
    results = _by_chunks(context, study, _base_case, _BASE_TABLES)
    faults = results[tables.STEP_UP_VALUES].filter(pl.col("status") != OK).select("status", "as_of")
    for status, day in faults.unique().sort("status").rows():
        context.note(f"a step-up bond has the status {status}: {REMEDIES[status]}", day)
    for text, day in cautions(study):
        context.note(text, day)
    return {**results, tables.STEP_UP_LIQUIDITY: _cut(tables.STEP_UP_LIQUIDITY, liquidity_rows(study))}


@step(tables=(tables.STEP_UP_ROBUSTNESS,), **_DECLARATION)
def step_up_robustness(context: StepContext) -> Tables:
    """The same values under the eleven alternative assumptions of Lando and Mortensen's Table 5."""
    return _by_chunks(context, Study.of(context), _alternatives, (tables.STEP_UP_ROBUSTNESS,))


def _base_case(study: Study) -> list[pl.DataFrame]:
    valuation = Valuation(study.market, specification(study.settings))
    bonds = values.valued_bonds(study, valuation)
    frames = (
        values.value_rows(study, valuation, bonds),
        fits.calibration_rows(study, valuation),
        fits.default_curve_rows(study, valuation),
        fits.spread_curve_rows(study),
        fits.reference_rows(study, valuation),
        values.coupon_rows(study, valuation),
        values.downgrade_rows(study, valuation, bonds),
        issuance_rows(study),
    )
    return [_cut(table, frame) for table, frame in zip(_BASE_TABLES, frames, strict=True)]


def _alternatives(study: Study) -> list[pl.DataFrame]:
    chosen = study.settings
    base = Valuation(study.market, specification(chosen))
    cases = base.specification.alternatives(
        chosen.recovery_low, chosen.recovery_high, chosen.recovery_treasury
    )
    frames = (
        values.valued_bonds(study, base.under(case)).with_columns(specification=pl.lit(name))
        for name, case in cases.items()
    )
    return [pl.concat(_cut(tables.STEP_UP_ROBUSTNESS, frame) for frame in frames)]


def _by_chunks(
    context: StepContext,
    study: Study,
    compute: Callable[[Study], list[pl.DataFrame]],
    results: tuple[Table, ...],
) -> dict[Table, pl.DataFrame]:
    chunks, show = study.chunks(), context.progress("step-up books")
    done = []
    for first in range(0, len(chunks), _CHUNKS_A_ROUND):
        done += context.map(compute, chunks[first : first + _CHUNKS_A_ROUND])
        show(len(done), len(chunks))
    return {table: pl.concat([table.empty(), *(part[n] for part in done)]) for n, table in enumerate(results)}


def _cut(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """The table's columns of a wider frame."""
    return table.conform(frame.select(table.names)) if frame.height else table.empty()
