"""The feeds behind insurer default probabilities."""

from collections.abc import Mapping

import polars as pl

from assets.insurers.layouts import MACRO_LAYOUT
from assets.insurers.settings import PdSettings
from assets.insurers.vocabulary import VOCABULARY
from warehouse.feed import Feed, FeedRule, RowRule, reference
from warehouse.settings import Settings
from warehouse.table import Column

FIRM_ID = Column("firm_id", "text", "The firm's id")
COUNTRY = Column("country", "country", "The country, as its ISO two-letter code")


def _amount(name: str, description: str) -> Column:
    return Column(name, "number", description, unit="amount", nullable=True)


def plain(event_type: pl.Expr) -> pl.Expr:
    """An event type as it is compared: in lower case, with single spaces between its words."""
    return event_type.str.to_lowercase().str.replace_all(r"[\s_]+", " ").str.strip_chars()


def event_outcome(settings: Settings) -> pl.Expr:
    """The row's own outcome, else that of its type (the paper's Table 1); null for an unknown type."""
    table = settings[PdSettings].panel.event_outcomes
    types = pl.DataFrame({"type": list(table)}).select(plain(pl.col("type"))).to_series()
    outcomes = dict(zip(types, table.values(), strict=True))
    by_type = plain(pl.col("event_type")).replace_strict(outcomes, default=None, return_dtype=pl.String)
    return pl.coalesce("outcome", by_type)


def _unknown_events(rows: pl.DataFrame, _: Mapping[str, pl.DataFrame], settings: Settings) -> pl.DataFrame:
    return rows.filter(event_outcome(settings).is_null())


INSURERS = Feed(
    "insurers",
    "The firms that default probabilities are estimated for.",
    (FIRM_ID, Column("name", "text", "The firm's name", nullable=True), COUNTRY),
    key=("firm_id",),
    vocabulary=VOCABULARY,
)

INSURER_FINANCIALS = Feed(
    "insurer_financials",
    "Annual statements.",
    (
        FIRM_ID,
        Column("fiscal_year", "integer", "The year that the statement covers", minimum=1800, maximum=2200),
        Column("available_on", "date", "When it became known; a restatement has its own", nullable=True),
        _amount("total_assets", "Total assets"),
        _amount("liquid_assets", "Liquid assets"),
        _amount("profit_before_tax", "Profit or loss before tax"),
        _amount("long_term_borrowings", "Long-term borrowings"),
        _amount("capital_and_surplus", "Capital and surplus"),
        _amount("total_liabilities_and_surplus", "Total liabilities and surplus"),
    ),
    key=("firm_id", "fiscal_year"),
    extra="A numeric column of the user's own, usable as a covariate",
    rules=(
        reference("firm_id", "insurers"),
        RowRule(
            "available_on",
            pl.col("available_on").dt.year() < pl.col("fiscal_year"),
            "is before the statement's fiscal year; correct one of them",
        ),
    ),
    dated_by="fiscal_year",
    max_age_days=550,
    versioned_by="available_on",
    vocabulary=VOCABULARY,
)

INSURER_EVENTS = Feed(
    "insurer_events",
    "Liquidations, mergers and other corporate events.",
    (
        FIRM_ID,
        Column("event_date", "loose_date", "When it happened; a year is read as 1 July, a month as the 15th"),
        Column("event_type", "text", "What happened"),
        Column(
            "rehabilitation_date",
            "loose_date",
            "When a liquidated firm entered rehabilitation",
            nullable=True,
        ),
        Column(
            "outcome",
            "text",
            "Overrides the outcome of the event type",
            nullable=True,
            choices=("default", "other_exit", "survival"),
        ),
    ),
    key=("firm_id", "event_date", "event_type"),
    rules=(
        reference("firm_id", "insurers"),
        FeedRule(
            "event_type",
            _unknown_events,
            "is not a known event type; correct it, give the row an outcome, or add the type to "
            "pd.panel.event_outcomes",
        ),
    ),
    vocabulary=VOCABULARY,
)

MACRO = Feed(
    "macro",
    "Each country's short rate, stock index and distance to default of financial firms.",
    (
        COUNTRY,
        Column("date", "date", "The day of the observation"),
        Column(
            "short_rate_pct", "number", "The three-month rate", unit="percent", nullable=True, minimum=-20
        ),
        Column("stock_index", "number", "The level of the main stock index", nullable=True, above=0),
        Column("financial_dtd", "number", "Median distance to default of financial firms", nullable=True),
    ),
    key=("country", "date"),
    dated_by="date",
    max_age_days=62,
    vocabulary=VOCABULARY,
    layout=MACRO_LAYOUT,
)

EQUITIES = Feed(
    "equities",
    "Daily market values and balance sheets of listed financial firms, for distance to default.",
    (
        FIRM_ID,
        Column("date", "date", "The trading day"),
        COUNTRY,
        Column("market_cap", "number", "Market value of equity", unit="amount", above=0),
        Column("short_term_debt", "number", "Short-term debt", unit="amount", minimum=0),
        Column("long_term_debt", "number", "Long-term debt", unit="amount", minimum=0),
        Column("other_liabilities", "number", "All other liabilities", unit="amount", minimum=0),
        Column("total_assets", "number", "Book assets", unit="amount", above=0),
    ),
    key=("firm_id", "date"),
    dated_by="date",
    max_age_days=7,
    vocabulary=VOCABULARY,
)
