"""The companies in default. The view ``known_defaults`` is the one statement of the rule."""

import polars as pl

from assets.bonds.feeds import BOND_EVENTS, BONDS
from assets.bonds.settings import EventSettings
from assets.core.step import StepContext
from assets.insurers.events import exits
from assets.insurers.feeds import INSURER_EVENTS
from assets.portfolio.directory import Directory
from assets.ratings.feeds import RATINGS
from warehouse.store.connection import in_memory
from warehouse.store.views import analyst_views


def in_default(context: StepContext, directory: Directory) -> pl.DataFrame:
    """``company_key``, ``defaulted_on`` and ``detail``, from what is known on the step's date."""
    exchanges_count = context.settings[EventSettings].distressed_exchanges_as_defaults
    tables = {feed.name: context[feed] for feed in (RATINGS, BONDS, BOND_EVENTS, INSURER_EVENTS)} | {
        "companies": directory.companies,
        "insurer_exits": exits(context[INSURER_EVENTS], context.settings, context.as_of),
        "last_day_run": pl.DataFrame({"today": [context.as_of]}),
        "overview_settings": pl.DataFrame({"distressed_exchanges_as_defaults": [exchanges_count]}),
    }
    queries = {view.name: view.query for view in analyst_views()}
    with in_memory() as connection:
        for name, rows in tables.items():
            connection.from_arrow(rows.__arrow_c_stream__()).create(name)
        for name in ("rating_scale", "rating_actions"):
            connection.execute(f"CREATE TABLE {name} AS {queries[name]}")
        defaults = pl.DataFrame(connection.sql(queries["known_defaults"]))
    standing = defaults.filter(status="in_default").sort("date", "detail")
    return standing.unique("company_key", keep="first").select("company_key", "detail", defaulted_on="date")
