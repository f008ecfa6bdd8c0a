"""The utility route: the moments of profit a bill, from usage, tariff and variable cost."""

from datetime import date

import polars as pl

from assets.ruin.feeds import TARIFF
from assets.ruin.known import days_known
from assets.ruin.settings import RuinSettings
from models.ruin import QUARTERS_PER_YEAR, Moments


def bill_moments(bills: pl.DataFrame, as_of: date, settings: RuinSettings) -> pl.DataFrame:
    """Each firm's moments by both methods, from its latest study if that is recent. Rows are in key order."""
    age = days_known("date", settings.reporting_lag_days, as_of)
    bands = (
        bills.filter(
            pl.col("date") == pl.col("date").max().over("firm_id"), age <= settings.max_bills_age_days
        )
        .with_columns(profit=_profit_per_bill())
        .filter(pl.col("bills_per_quarter") > 0)
    )
    moments = Moments.of_bills(
        *(one.to_numpy() for one in (bands["firm_id"].rle_id(), bands["bills_per_quarter"], bands["profit"]))
    )
    firms = bands.select("firm_id").unique(maintain_order=True)
    methods = {"vinso": moments, "refined": moments.for_lower_tail()}
    return pl.concat(firms.with_columns(method=pl.lit(name), **vars(one)) for name, one in methods.items())


def with_route(
    firms: pl.DataFrame, bills: pl.DataFrame, moments: pl.DataFrame, tolerance: float
) -> pl.DataFrame:
    """A firm takes the utility route if it has a full year of reports, and bills that square with them."""
    totals = moments.filter(method="vinso").select(
        "firm_id", billed_profit=pl.col("arrivals_per_quarter") * pl.col("alpha_1")
    )
    profit = pl.col("billed_profit")
    usable = profit.is_not_null() & (pl.col("recent_quarters") == QUARTERS_PER_YEAR)
    usable &= pl.col("status") != "stale_reports"
    squares = profit.is_between(pl.col("recent_ebit") / tolerance, pl.col("recent_sales") * tolerance)
    return firms.join(totals, on="firm_id", how="left", maintain_order="left").with_columns(
        route=pl.when(usable & squares)
        .then(pl.lit("customer_bills"))
        .when(status="ok")
        .then(pl.lit("firm_quarters")),
        flag_bills_unused=pl.col("firm_id").is_in(bills["firm_id"].implode()) & ~usable,
        flag_bills_inconsistent=usable & ~squares,
    )


def _profit_per_bill() -> pl.Expr:
    """A bill pays each lower band's price for that band's whole width, and its own band's for the rest."""
    start, price, usage = pl.col("usage_from"), pl.col("price_per_unit"), pl.col("mean_usage")
    lower_bands = (start.diff() * price.shift()).fill_null(0).cum_sum().over(TARIFF)
    revenue = pl.col("charge_per_bill") + lower_bands + price * (usage - start)
    return revenue - pl.col("variable_cost_per_bill") - pl.col("variable_cost_per_unit") * usage
