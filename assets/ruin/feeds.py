"""Quarterly reports and customers' bills, the two sources of a firm's profit distribution."""

from collections.abc import Mapping

import polars as pl

from assets.insurers.feeds import FIRM_ID
from assets.ruin.vocabulary import VOCABULARY
from warehouse.feed import Feed, FeedRule, RowRule, reference
from warehouse.settings import Settings
from warehouse.table import Column

_LARGEST = 1e30  # beyond any currency, and far enough from overflow that an amount can be cubed


def _amount(name: str, description: str, minimum: float = -_LARGEST) -> Column:
    return Column(name, "number", description, unit="amount", minimum=minimum, maximum=_LARGEST)


FIRM_QUARTERS = Feed(
    "firm_quarters",
    "Quarterly reports. Flows are for the quarter alone, not the year to date. Leave out a missing quarter.",
    (
        FIRM_ID,
        Column("quarter_end", "date", "The last day of the fiscal quarter"),
        _amount("sales", "Sales in the quarter"),
        _amount("ebit", "Earnings before interest and taxes in the quarter"),
        _amount("interest_expense", "Interest in the quarter; a cost is positive"),
        _amount("reserves", "Liquid resources that can absorb losses"),
        _amount("market_value_equity", "Market value of common and preferred stock", 0).but(nullable=True),
        _amount("market_value_debt", "Market value of debt", 0).but(nullable=True),
        Column("tax_rate", "number", "Corporate tax rate", unit="fraction", nullable=True, minimum=0),
        Column("group", "text", "The risk class that the firm is valued with", nullable=True),
        Column("is_regulated", "boolean", "A regulator sets the firm's return", nullable=True),
        Column("name", "text", "The firm's name", nullable=True),
        Column("available_on", "date", "When it became known; a restatement has its own", nullable=True),
    ),
    key=("firm_id", "quarter_end"),
    rules=(
        RowRule("tax_rate", pl.col("tax_rate") >= 1, "must be below 1; write 35% as 0.35"),
        RowRule(
            "available_on",
            pl.col("available_on") < pl.col("quarter_end"),
            "is before the quarter's end; correct one of them",
        ),
    ),
    versioned_by="available_on",
    dated_by="quarter_end",
    max_age_days=185,
    vocabulary=VOCABULARY,
)

TARIFF = ("firm_id", "date", "customer_class")


def _lowest_band_above_zero(rows: pl.DataFrame, _: Mapping[str, pl.DataFrame], __: Settings) -> pl.DataFrame:
    start = pl.col("usage_from")
    return rows.filter(start == start.min().over(TARIFF), start > 0)


def _usage_beyond_band(rows: pl.DataFrame, _: Mapping[str, pl.DataFrame], __: Settings) -> pl.DataFrame:
    end = pl.col("usage_from").shift(-1).over(TARIFF)
    return rows.sort("usage_from").filter(pl.col("mean_usage") > end)


CUSTOMER_BILLS = Feed(
    "customer_bills",
    "A utility's bills by band of usage, with the block tariff and the variable cost of each band. "
    "Amounts are in the unit of firm_quarters.",
    (
        FIRM_ID,
        Column("date", "date", "The end of the period studied; each date lists all the firm's classes"),
        Column("customer_class", "text", "The class of service, such as residential"),
        Column("usage_from", "number", "Where the band starts; it ends where the next starts", minimum=0),
        Column("mean_usage", "number", "Mean usage of the bills that fall in the band", minimum=0),
        Column("bills_per_quarter", "number", "Bills that fall in the band in an average quarter", minimum=0),
        _amount("price_per_unit", "Price of each unit of a bill's usage that lies within the band", 0),
        _amount("variable_cost_per_unit", "Variable cost of each unit used by a bill in the band", 0),
        _amount("charge_per_bill", "Standing charge on a bill in the band", 0).but(default=0.0),
        _amount("variable_cost_per_bill", "Cost of a bill in the band, whatever its usage", 0).but(
            default=0.0
        ),
    ),
    key=(*TARIFF, "usage_from"),
    rules=(
        RowRule(
            "mean_usage",
            pl.col("mean_usage") < pl.col("usage_from"),
            "lies below usage_from; give the mean of the bills' whole usage",
        ),
        FeedRule("usage_from", _lowest_band_above_zero, "starts its class's lowest band; add a band from 0"),
        FeedRule("mean_usage", _usage_beyond_band, "lies beyond the next band's usage_from; correct either"),
        reference("firm_id", "firm_quarters"),
    ),
    dated_by="date",
    vocabulary=VOCABULARY,
)
