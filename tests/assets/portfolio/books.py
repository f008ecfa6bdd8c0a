"""Small books, and a way to run the family's steps on them without a store."""

import io
from datetime import date

import polars as pl

from assets.core import registry
from assets.core.settings import parse_settings
from assets.core.step import StepContext
from assets.portfolio.assets import expected_losses
from assets.portfolio.tables import EXPECTED_LOSSES
from warehouse.reading.checks import with_defaults

DAY = date(2024, 12, 31)
FEEDS = {feed.name: feed for feed in registry.feeds()}
BONDS = "bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct\n"
RATINGS = "issuer_id,agency,date,rating\n"
SUPPLIED = "counterparty_id,date,horizon_months,cumulative_pd\n"
MATRIX = "agency,from_rating,to_rating,probability\n"


def pattern(name, years):
    return "runoff,year,share\n" + "".join(f"{name},{year},{1 / years}\n" for year in range(1, years + 1))


def frame(table, content):
    """A table's rows from CSV text or a frame, with what is left out as null or its default."""
    rows = (
        pl.read_csv(io.StringIO(content), schema_overrides=table.schema)
        if isinstance(content, str)
        else content
    )
    absent = {name: pl.lit(None) for name in table.names if name not in rows.columns}
    rows = rows.with_columns(**absent).select(table.names).cast(dict(table.schema))
    return with_defaults(rows, table).sort(table.key)


def computed(settings="", **given):
    """The tables of the step expected_losses as of DAY. Exposures are dated DAY unless they say otherwise."""
    tables = {table.name: table for table in registry.tables()}
    frames = {name: table.empty() for name, table in tables.items()}
    frames |= {name: frame(tables[name], content) for name, content in given.items()}
    frames["exposures"] = frames["exposures"].with_columns(pl.col("date").fill_null(DAY))
    return expected_losses.compute(StepContext((DAY,), parse_settings(settings), frozenset(given), frames))


def valued(settings="", **given):
    """The rows of expected_losses by exposure_id."""
    return {row["exposure_id"]: row for row in computed(settings, **given)[EXPECTED_LOSSES].to_dicts()}


def owing(*ids, maturity="2026-12-31"):
    rows = "".join(f"{id},{id},100,{maturity},1\n" for id in ids)
    return "exposure_id,counterparty_id,amount,maturity_date,lgd\n" + rows


def column(rows, name):
    return {id: row[name] for id, row in rows.items()}
