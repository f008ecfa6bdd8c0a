"""The warning on ids that two companies share. Each feed checks its own, as feeds load in any order."""

from functools import partial

import polars as pl

from assets.core.alerts import Alert, AlertContext, listed
from assets.names.companies import companies
from assets.names.feeds import FEEDS_WITH_IDS, NAMES
from warehouse.store import Snapshot
from warehouse.store.records import FILES

_last_found: dict[tuple[str, ...], pl.DataFrame] = {}


def _companies(snapshot: Snapshot) -> pl.DataFrame:
    """Each feed with ids has this check, and on most nights all see the same files."""
    files = snapshot.records(FILES).filter(pl.col("table_name").is_in([NAMES.name, *FEEDS_WITH_IDS]))
    snapshot.require_sound(files)
    if (found := _last_found.get(key := tuple(files["path"].drop_nulls().sort()))) is None:
        _last_found.clear()
        found = _last_found[key] = companies(snapshot.read)
    return found


def _shared_ids(feed: str, context: AlertContext) -> str | None:
    if len(context.after.present_feeds() & {NAMES.name, *FEEDS_WITH_IDS}) < 2:
        return None
    shared = (
        _companies(context.after)
        .filter(pl.col("company_key").n_unique().over("id") > 1, pl.col("feed").eq(feed).any().over("id"))
        .drop_nulls("name")
        .unique("company_key", keep="first", maintain_order=True)
        .group_by("id")
        .agg(pl.format("{} in {}", "name", "feed").str.join(" and "))
        .sort("id")
    )
    found = listed([f"the id {id} is {names}" for id, names in shared.rows()])
    return found and f"{found}. They are kept apart; say in the names feed which ids are one company"


IN_NAMES, IN_INSURERS, IN_FIRM_QUARTERS, IN_BONDS, IN_RATINGS = (
    Alert(
        feed,
        "shared_ids",
        "No id stands for companies of plainly different names.",
        partial(_shared_ids, feed),
    )
    for feed in (NAMES.name, *FEEDS_WITH_IDS)
)
