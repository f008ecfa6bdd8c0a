"""The company behind each id, for steps. The view ``companies`` is the one statement of the rule."""

from collections.abc import Callable

import polars as pl

from assets.bonds.feeds import BONDS
from assets.insurers.feeds import INSURERS
from assets.names.feeds import NAMES
from assets.ratings.feeds import RATINGS
from assets.ruin.feeds import FIRM_QUARTERS
from warehouse.store.connection import in_memory
from warehouse.store.views import analyst_views
from warehouse.table import Table

_COLUMNS: dict[Table, tuple[str, ...]] = {
    NAMES: ("company_id", "feed", "feed_id", "name", "group"),
    INSURERS: ("firm_id", "name"),
    FIRM_QUARTERS: ("firm_id", "name", "quarter_end"),
    BONDS: ("issuer_id", "issuer_name", "issue_date"),
    RATINGS: ("issuer_id", "issuer_name", "date"),
}


def companies(rows_of: Callable[[Table], pl.DataFrame]) -> pl.DataFrame:
    """``feed``, ``feed_id``, ``id``, ``company_key``, ``name`` and ``group``, a row for each id of each feed.

    ``rows_of`` gives the rows of names, insurers, firm_quarters, bonds and ratings: ``snapshot.read``, or
    ``context.__getitem__`` of a step that has those five as inputs.
    """
    query = next(view.query for view in analyst_views() if view.name == "companies")
    with in_memory() as connection:
        for feed, columns in _COLUMNS.items():
            connection.from_arrow(rows_of(feed).select(columns).__arrow_c_stream__()).create(feed.name)
        return pl.DataFrame(connection.sql(query)).sort("feed", "feed_id")
