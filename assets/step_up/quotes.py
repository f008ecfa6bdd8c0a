"""A row for each live bond of a step-up issuer on each trading day, with its price if it has one."""

import polars as pl

from assets.bonds.feeds import BOND_EVENTS, BOND_PRICES, BONDS
from assets.bonds.kinds import unpriceable
from assets.bonds.ledger import as_counted
from assets.bonds.series import latest_rows
from assets.core.step import StepContext
from assets.step_up.feeds import STEP_UP_TERMS
from assets.step_up.settings import StepUpSettings
from assets.step_up.statuses import first_fault
from models.fixed_income import settlement_date
from warehouse.feed import SOURCE

_SOURCE = [column.name for column in SOURCE]
_PLAIN_TERMS = {
    "trigger_rating": "AAA",
    "rule": "both",
    "step_bp": 0.0,
    "steps_down": True,
    "takes_effect": "next_period",
}


def bond_days(context: StepContext) -> pl.DataFrame:
    """A fixed-coupon bond has the terms of a step of nothing. ``price_fault`` says why a price is missing."""
    bonds, terms = context[BONDS].drop(_SOURCE), context[STEP_UP_TERMS].drop(_SOURCE)
    days = pl.Series("as_of", context.days, pl.Date)
    days = days.filter(days.is_in(context[BOND_PRICES]["date"].unique().implode()))
    issuers = bonds.select("bond_id", "issuer_id", "currency").join(terms, on="bond_id", how="semi")
    bonds = (
        bonds.join(issuers, on=["issuer_id", "currency"], how="semi")
        .filter((pl.col("maturity_date") > context.days[0]).fill_null(True))
        .join(terms.with_columns(is_step_up=True), on="bond_id", how="left")
        .with_columns(pl.col(name).fill_null(value) for name, value in _PLAIN_TERMS.items())
        .with_columns(pl.col("is_step_up").fill_null(False))
    )
    as_of, settings = pl.col("as_of"), context.settings[StepUpSettings]
    events = as_counted(context[BOND_EVENTS], context.settings)
    ended = as_of >= pl.min_horizontal("maturity_date", "retired_on")
    rows = (
        bonds.join(_endings(events, bonds), on="bond_id", how="left")
        .join(days.to_frame(), how="cross")
        .filter(as_of >= pl.col("issue_date"), ~ended.fill_null(False))
        .join(_prices(context[BOND_PRICES], bonds, settings), on=["bond_id", "as_of"], how="left")
        .sort("bond_id", "as_of")
    )
    settles = pl.Series(settlement_date(rows["as_of"].to_numpy(), rows["settlement_days"].to_numpy()))
    missing = {
        "no_price": pl.col("clean_price").is_null(),
        "unchanged_price": pl.col("is_unchanged") & settings.drop_unchanged_prices,
    }
    unfit = {
        "matured": settles >= pl.col("maturity_date"),
        "defaulted": pl.col("defaulted_on") <= as_of,
        "over_a_century": pl.col("maturity_date") > settles.dt.offset_by("101y"),
    }
    return rows.with_columns(
        settlement=settles,
        price_fault=first_fault(missing),
        terms_fault=unpriceable(pl.col("is_step_up")),
        issuer_defaulted_on=_latest_default(events, context[BONDS], rows),
    ).with_columns(
        bond_fault=pl.coalesce(first_fault(unfit), "terms_fault"),
    )


def _latest_default(events: pl.DataFrame, bonds: pl.DataFrame, rows: pl.DataFrame) -> pl.Series:
    """The last day up to ``as_of`` on which any bond of each row's issuer defaulted."""
    defaults = events.filter(event="default").join(bonds, on="bond_id")
    days = defaults.select("issuer_id", "date")
    return latest_rows(days, "issuer_id", rows["issuer_id"], rows["as_of"], None)["date"]


def _endings(events: pl.DataFrame, bonds: pl.DataFrame) -> pl.DataFrame:
    """The day of each bond's default, and the day by which other events had retired all of it."""
    day, default = pl.col("date"), pl.col("event") == "default"
    repaid = pl.when(~default).then("amount").cum_sum()
    retired = ~default & (pl.col("amount").is_null() | (repaid >= pl.col("issued") * (1 - 1e-9)))
    return (
        events.join(bonds.select("bond_id", issued="amount"), on="bond_id")
        .sort("date", "event")
        .group_by("bond_id")
        .agg(defaulted_on=day.filter(default).min(), retired_on=day.filter(retired).min())
    )


def _prices(prices: pl.DataFrame, bonds: pl.DataFrame, settings: StepUpSettings) -> pl.DataFrame:
    day, price, issued = pl.col("date"), pl.col("clean_price"), pl.col("issue_date")
    before = pl.when(pl.col("bond_id") == pl.col("bond_id").shift()).then(day.shift())
    repeated = ((day - before).dt.total_days() <= settings.previous_price_days) & (price == price.shift())
    first = ((day - issued).dt.total_days() <= settings.issuance_days) & (before < issued).fill_null(True)
    return (
        prices.join(bonds.select("bond_id", "issue_date"), on="bond_id")
        .sort("bond_id", "date")
        .select(
            "bond_id",
            "clean_price",
            as_of=day,
            quoted_coupon_pct="current_coupon_pct",
            is_unchanged=repeated.fill_null(False),
            is_new_issue=first,
        )
    )
