"""The steps of the portfolio family: expected loss, its movement, and the tail."""

import polars as pl

from assets.bonds.feeds import BOND_EVENTS, BONDS, SVENSSON_CURVES, YIELD_CURVES
from assets.bonds.ledger import EXCHANGE_SETTING
from assets.core.results import published
from assets.core.step import Input, StepContext, Tables, Upstream, needs, step
from assets.insurers.assets import pd_term_structure
from assets.insurers.feeds import INSURER_EVENTS, INSURERS
from assets.names.feeds import NAMES
from assets.portfolio import holdings, losses
from assets.portfolio.directory import Directory
from assets.portfolio.feeds import EXPOSURES, RUNOFF_PATTERNS, SUPPLIED_PDS
from assets.portfolio.movements import both_months, movements
from assets.portfolio.settings import PortfolioSettings
from assets.portfolio.sources import Sources
from assets.portfolio.stresses import stresses
from assets.portfolio.tables import (
    DEFAULT_CURVES,
    EXPECTED_LOSS_MOVEMENTS,
    EXPECTED_LOSS_STRESS,
    EXPECTED_LOSSES,
    LOSS_CONTRIBUTIONS,
    PORTFOLIO_LOSSES,
)
from assets.portfolio.tails import tails
from assets.portfolio.valuation import Valuation
from assets.ratings.assets import rating_migration
from assets.ratings.feeds import RATINGS, TRANSITION_MATRICES
from assets.ruin.feeds import FIRM_QUARTERS
from warehouse.settings import Settings

_TAIL_SETTINGS = ("portfolio.correlations", "portfolio.confidences")
_OWN_SETTINGS = tuple(f"portfolio.{name}" for name in PortfolioSettings.model_fields)


def _curve_days(settings: Settings) -> int:
    """Enough for the month before too."""
    return settings[PortfolioSettings].max_curve_age_days + 31


def _if_discounting(settings: Settings) -> pl.Expr:
    return pl.lit(settings[PortfolioSettings].discounting == "government")


_VALUATION_INPUTS = (
    Input(RUNOFF_PATTERNS),
    *(
        Input(feed, "date", window_days=_curve_days, where=_if_discounting)
        for feed in (YIELD_CURVES, SVENSSON_CURVES)
    ),
)


@step(
    family="portfolio",
    tables=(EXPECTED_LOSSES, DEFAULT_CURVES, EXPECTED_LOSS_STRESS),
    inputs=(
        *(Input(feed, "date") for feed in (EXPOSURES, SUPPLIED_PDS, RATINGS, BOND_EVENTS)),
        Input(TRANSITION_MATRICES, "valid_from"),
        Input(BONDS, "issue_date"),
        Input(INSURER_EVENTS, "event_date"),
        Input(FIRM_QUARTERS, "quarter_end"),
        Input(INSURERS),
        Input(NAMES),
        *_VALUATION_INPUTS,
    ),
    upstream=(Upstream(pd_term_structure), Upstream(rating_migration)),
    lacks=needs(EXPOSURES),
    settings=(
        *(name for name in _OWN_SETTINGS if name not in _TAIL_SETTINGS),
        "pd.scenarios",
        "pd.panel",
        "overview.max_interval_ratio",
        "overview.max_evidence_age_months",
        "mortality.default_grace_days",
        EXCHANGE_SETTING,
    ),
)
def expected_losses(context: StepContext) -> Tables:
    """Each exposure's default curve, its one-year and lifetime expected loss, and the stresses."""
    listed = holdings.in_force(context)
    if listed.is_empty():
        context.note(
            f"exposures has no row dated {context.as_of} or earlier, so there is nothing to value; results "
            "are as of month ends"
        )
        return {}
    directory = Directory(context)
    held = holdings.with_terms(listed, context, directory)
    sources = Sources(context, directory, held["company_key"])
    rows = losses.with_curves(held, context, directory, sources)
    valuation = Valuation.of(context, context.as_of, rows)
    rows = losses.valued(rows, sources.points, valuation, context)
    return {
        EXPECTED_LOSSES: published(rows, EXPECTED_LOSSES),
        DEFAULT_CURVES: sources.points.join(rows, on="curve", how="semi"),
        EXPECTED_LOSS_STRESS: stresses(rows, sources, valuation, context),
    }


@step(
    family="portfolio",
    tables=(EXPECTED_LOSS_MOVEMENTS,),
    inputs=_VALUATION_INPUTS,
    upstream=(Upstream(expected_losses, history=both_months),),
    lacks=needs(EXPOSURES),
    settings=("portfolio.discounting", "portfolio.discount_rate_pct", "portfolio.max_curve_age_days"),
)
def expected_loss_movements(context: StepContext) -> Tables:
    """From last month's expected loss to this month's, by cause."""
    return {EXPECTED_LOSS_MOVEMENTS: movements(context)} if context[EXPECTED_LOSSES].height else {}


@step(
    family="portfolio",
    tables=(PORTFOLIO_LOSSES, LOSS_CONTRIBUTIONS),
    upstream=(Upstream(expected_losses),),
    lacks=needs(EXPOSURES),
    settings=_TAIL_SETTINGS,
)
def portfolio_losses(context: StepContext) -> Tables:
    """Value at risk, expected shortfall and each group's contribution, at each correlation."""
    portfolios = context[EXPECTED_LOSSES].partition_by("portfolio")
    found = [pair for rows in portfolios for pair in tails(rows, context.settings[PortfolioSettings])]
    if not found:
        return {}
    totals, groups = zip(*found, strict=True)
    return {PORTFOLIO_LOSSES: pl.concat(totals), LOSS_CONTRIBUTIONS: pl.concat(groups)}
