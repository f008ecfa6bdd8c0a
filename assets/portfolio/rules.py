"""Rules that keep a portfolio from being added up wrongly."""

from collections.abc import Mapping

import polars as pl

from warehouse.feed import FeedRule, RowRule, reference
from warehouse.settings import Settings

_ROUNDING = 0.001 + 1e-9  # three thirds, each to a tenth of a percent
_CURRENCY, _RATE = pl.col("currency"), pl.col("fx_rate")
_BOOK = ("portfolio", "date")
_GIVE_RATES = (
    "give fx_rate, in units of the reporting currency for one of the row's, on every row in another currency"
)


def _lacks_rate(currency: pl.Expr) -> pl.Expr:
    """A row without a rate is in the reporting currency, and a portfolio has only one."""
    unconverted = currency.filter(_RATE.fill_null(1) == 1).drop_nulls().n_unique().over(_BOOK)
    is_converted_elsewhere = (_RATE != 1).any().over(*_BOOK, currency)
    return _RATE.is_null() & currency.is_not_null() & ((unconverted > 1) | is_converted_elsewhere)


def _bonds_lacking_rates(rows: pl.DataFrame, feeds: Mapping[str, pl.DataFrame], _: Settings) -> pl.DataFrame:
    bonds = feeds["bonds"].select("bond_id", bond_currency="currency")
    both = rows.join(bonds, on="bond_id", how="left", maintain_order="left")
    both = both.with_columns(held_in=pl.coalesce(_CURRENCY, "bond_currency"))
    return both.filter(_lacks_rate(pl.col("held_in")), ~_lacks_rate(_CURRENCY))


EXPOSURE_RULES = (
    RowRule(
        "amount",
        pl.col("amount") < 0,
        "is negative, and what you owe is not lost in a default; net it against the counterparty's other "
        "rows or give it as their collateral, or remove the row",
    ),
    RowRule(
        "counterparty_id",
        pl.col("counterparty_id").is_null() & pl.col("bond_id").is_null(),
        "needs a value where there is no bond_id; give one of them",
    ),
    RowRule(
        "runoff",
        pl.col("runoff").is_not_null() & pl.col("maturity_date").is_not_null(),
        "stands beside a maturity_date; keep the one that says when the amount falls due",
    ),
    reference("bond_id", "bonds"),
    reference("runoff", "runoff_patterns"),
    FeedRule(
        "currency",
        lambda rows, *_: rows.filter(_lacks_rate(_CURRENCY)),
        f"is one of several currencies in its portfolio, and has no rate; {_GIVE_RATES}",
    ),
    FeedRule(
        "fx_rate",
        _bonds_lacking_rates,
        f"is needed, as the portfolio has several currencies once its bonds' are counted; {_GIVE_RATES}",
        needs=("bonds",),
    ),
)

_SHARES_ARE_OFF = (pl.col("share").sum().over("runoff") - 1).abs() > _ROUNDING
PATTERN_RULES = (
    FeedRule(
        "runoff",
        lambda rows, *_: rows.filter(_SHARES_ARE_OFF),
        "has shares that do not add up to 1; give every year's own share, not the share paid so far",
    ),
)

_PD = pl.col("cumulative_pd")
_FALLS = _PD.cum_max().over("counterparty_id", "date", order_by="horizon_months") > _PD
SUPPLIED_RULES = (
    FeedRule(
        "cumulative_pd",
        lambda rows, *_: rows.filter(_FALLS),
        "falls below that of a shorter horizon; give the chance of default by each horizon, which only rises",
    ),
)
