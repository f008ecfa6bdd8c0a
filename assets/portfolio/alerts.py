"""Warnings on what a portfolio's figures rest on."""

from datetime import timedelta

import polars as pl

from assets.core.alerts import Alert, AlertContext, listed
from assets.portfolio.settings import PortfolioSettings
from assets.portfolio.statuses import CAUTIONS
from assets.portfolio.tables import EXPECTED_LOSSES

_WITH_OWN_WARNING = ("unknown_counterparty", "stale_exposures")


def _names(context: AlertContext) -> pl.DataFrame:
    """The latest month's counterparties by status, the largest first."""
    columns = ["counterparty_id", "status", "pd_basis", "amount"]
    rows = context.after.read(EXPECTED_LOSSES, context.days[-1:], columns)
    totals = rows.group_by(columns[:-1]).agg(pl.col("amount").sum())
    return totals.sort("amount", "counterparty_id", descending=[True, False])


def _unknown(context: AlertContext) -> str | None:
    unknown = _names(context).filter(status="unknown_counterparty")
    found = listed(
        [f"{id}: {basis}" for id, basis in unknown.select("counterparty_id", "pd_basis").rows()], 5
    )
    return found and f"{found}. Each is valued as unrated; correct the id, or link it in the names feed"


def _old_lists(context: AlertContext) -> str | None:
    day, limit = context.days[-1], context.settings[PortfolioSettings].max_exposure_age_days
    dates = (
        context.after.read(EXPECTED_LOSSES, [day], ["portfolio", "exposure_date"]).unique().sort("portfolio")
    )
    old = dates.filter(pl.col("exposure_date") < day - timedelta(days=limit))
    found = listed(
        [f"{name} was last listed on {date}, {(day - date).days} days ago" for name, date in old.rows()]
    )
    return found and f"{found}. An old list still serves; add a newer one, with amounts of 0 if it has closed"


def _cautions(context: AlertContext) -> str | None:
    names, found = _names(context), []
    for status, meaning in CAUTIONS.items():
        ids = names.filter(status=status)["counterparty_id"].unique(maintain_order=True).to_list()
        if ids and status not in _WITH_OWN_WARNING:
            more = f" and {len(ids) - 3:,} more" * (len(ids) > 3)
            found.append(f"{status} ({', '.join(ids[:3])}{more}): {meaning}")
    return ". ".join(found) or None


UNKNOWN = Alert(
    EXPECTED_LOSSES.name, "unknown_counterparties", "Some feed knows every counterparty.", _unknown
)
OLD_LISTS = Alert(EXPECTED_LOSSES.name, "old_exposures", "Every portfolio has a recent list.", _old_lists)
WEAK = Alert(EXPECTED_LOSSES.name, "cautions", "No figure rests on thin, old or assumed evidence.", _cautions)
