"""The rows of expected_losses."""

from datetime import timedelta

import polars as pl

from assets.bonds.settings import EventSettings
from assets.core.results import status
from assets.core.step import StepContext
from assets.portfolio.directory import Directory
from assets.portfolio.feeds import SUPPLIED_PDS
from assets.portfolio.settings import PortfolioSettings
from assets.portfolio.sources import Sources
from assets.portfolio.sums import total
from assets.portfolio.valuation import Valuation
from assets.ratings.scales import credit_quality_step
from models.portfolio import short_form

_MOST_SUGGESTIONS = 10
_IS_DEFAULTED = pl.col("pd_source") == "defaulted"
_IS_UNKNOWN = ~pl.col("is_known") & (pl.col("pd_source") == "unrated")


def with_curves(
    held: pl.DataFrame, context: StepContext, directory: Directory, sources: Sources
) -> pl.DataFrame:
    """Each exposure with its counterparty. A claim on a name in default is lost in the first month, even if
    it is due sooner, or fell due unpaid."""
    names = (
        directory.described(sources.chosen())
        .join(sources.ratings, on="company_key", how="left")
        .join(sources.defaults.drop("detail"), on="company_key", how="left")
        .with_columns(credit_quality_step=credit_quality_step(pl.col("notch")))
    )
    rows = held.join(names, on="company_key", maintain_order="left")
    grace = timedelta(days=context.settings[EventSettings].default_grace_days)
    term, due = pl.col("term_months"), pl.col("due")
    is_unpaid = (term > 0) | (pl.col("defaulted_on") <= due + grace) | (pl.col("exposure_date") > due)
    return rows.with_columns(
        term_months=pl.when(_IS_DEFAULTED & is_unpaid).then(term.clip(lower_bound=1)).otherwise(term),
        pd_basis=pl.when(_IS_UNKNOWN).then(_unknown_basis(rows, context, directory)).otherwise("pd_basis"),
    )


def valued(
    rows: pl.DataFrame, points: pl.DataFrame, valuation: Valuation, context: StepContext
) -> pl.DataFrame:
    settings = context.settings[PortfolioSettings]
    rows = rows.hstack(valuation.present_values(rows)).hstack(valuation.losses(rows, points))
    short = short_form(
        *(rows[name].to_numpy() for name in ("one_year_pd", "modified_duration_years", "present_value"))
    )
    oldest = context.as_of - timedelta(days=settings.max_exposure_age_days)
    has_curve = pl.col("currency").is_in(valuation.currencies).fill_null(False)
    of_the_name = status(
        pl.col("caution"),
        matured=pl.col("term_months") == 0,
        bond_not_issued=pl.col("is_unissued"),
        unknown_counterparty=_IS_UNKNOWN,
        ambiguous_id=pl.col("is_ambiguous"),
        in_default=pl.col("defaulted_on").is_not_null() & ~_IS_DEFAULTED,
        zero_pd=pl.col("one_year_pd") == 0,
    )
    of_the_terms = status(
        stale_exposures=pl.col("exposure_date") < oldest,
        no_discount_curve=~has_curve & (settings.discounting == "government"),
        defaulted=_IS_DEFAULTED,
        perpetual=pl.col("is_perpetual"),
    )
    return rows.with_columns(
        short_form_expected_loss=short,
        status=pl.when(of_the_name == "ok").then(of_the_terms).otherwise(of_the_name),
    )


def _unknown_basis(rows: pl.DataFrame, context: StepContext, directory: Directory) -> pl.Expr:
    """Searching for a like id is slow, so only the largest get one."""
    unknown = rows.filter(_IS_UNKNOWN).group_by("company_key").agg(total(pl.col("amount")))
    largest = unknown.sort("amount", "company_key", descending=[True, False]).head(_MOST_SUGGESTIONS)
    ids, basis = largest["company_key"].to_list(), "no feed knows this id"
    nearest = directory.nearest_ids(ids, context[SUPPLIED_PDS]["counterparty_id"].unique()) if ids else {}
    hints = {id: f"{basis}; the nearest is {other}" for id, other in nearest.items()}
    return pl.col("company_key").replace_strict(hints, default=pl.lit(basis), return_dtype=pl.String)
