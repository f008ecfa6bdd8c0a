"""The par ledger: where every unit of each bond's par has gone, and the rules that keep it whole."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta

import numpy as np
import polars as pl

from assets.bonds.settings import EventSettings
from warehouse.feed import FeedRule
from warehouse.settings import Settings

EVENTS = ("default", "distressed_exchange", "call", "sinking_fund", "maturity")
FATE = pl.Enum([*EVENTS, "outstanding"])
AT_A_LOSS = ("default", "distressed_exchange")
EXCHANGE_SETTING = "mortality.distressed_exchanges_as_defaults"

_ROUNDING = 1e-9  # as a share of the amount issued: less than this is neither a remainder nor an excess
_LEFT, _ISSUED = pl.col("left_before"), pl.col("issued")


def as_counted(events: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """The events, with each distressed exchange as a default where the settings count it as one."""
    if not settings[EventSettings].distressed_exchanges_as_defaults:
        return events
    return events.with_columns(pl.col("event").replace("distressed_exchange", "default"))


def par_ledger(bonds: pl.DataFrame, events: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Each bond's ``amount`` cut into slices, by the ``fate`` and ``date`` that each had met by ``as_of``.

    ``bond`` is the row in ``bonds``. A slice still outstanding has no date. A bond matures without an event.
    One that has no amount has no slices.
    """
    known = _replayed(events.filter(pl.col("date") <= as_of), bonds).drop_nulls("issued")
    taken = known.select(
        "bond",
        fate=pl.col("event").cast(FATE),
        date="counts_on",
        amount=pl.min_horizontal("amount", _LEFT),
        recovery_price=pl.when(pl.col("event").is_in(AT_A_LOSS)).then("recovery_price"),
    )
    issued = bonds["amount"].to_numpy()
    left = issued - np.bincount(taken["bond"].to_numpy(), taken["amount"].to_numpy(), bonds.height)
    matured = pl.col("maturity_date") <= as_of
    rest = bonds.select(
        bond=pl.int_range(pl.len(), dtype=pl.Int64),
        fate=pl.when(matured).then(pl.lit("maturity", FATE)).otherwise(pl.lit("outstanding", FATE)),
        date=pl.when(matured).then("maturity_date"),
        amount=pl.Series(np.where(left > _ROUNDING * issued, left, 0.0)),
        recovery_price=pl.lit(None, pl.Float64),
    )
    return pl.concat([taken, rest]).filter(pl.col("amount") > 0).rechunk()


def share_ledger(bonds: pl.DataFrame, events: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """The ledger with amounts as shares of each issue, which a bond without an amount has too.

    The amounts that such a bond's events state cannot be made shares, so those events take nothing.
    """
    sized = pl.col("bond_id").is_in(bonds.drop_nulls("amount")["bond_id"].implode())
    whole = bonds.select("bond_id", "issue_date", "maturity_date", pl.col("amount").fill_null(1.0))
    ledger = par_ledger(whole, events.filter(sized | pl.col("amount").is_null()), as_of)
    return ledger.with_columns(amount=ledger["amount"] / whole["amount"].gather(ledger["bond"]))


def _with_terms(events: pl.DataFrame, bonds: pl.DataFrame) -> pl.DataFrame:
    terms = bonds.select(
        "bond_id", "issue_date", "maturity_date", issued="amount", bond=pl.int_range(pl.len(), dtype=pl.Int64)
    )
    return events.join(terms, on="bond_id")


def _replayed(events: pl.DataFrame, bonds: pl.DataFrame) -> pl.DataFrame:
    """The events in the order in which they count, each with the par left before it (null if unknown).

    On one day, stated amounts go before "all that is outstanding", and a maturity after the other events.
    """
    takes_all = pl.col("amount").is_null()
    ordered = (
        _with_terms(events, bonds)
        .with_columns(counts_on=pl.min_horizontal("date", "maturity_date"))
        .sort("bond", "counts_on", takes_all, pl.col("event").cast(FATE), "date")
    )
    issued, stated = ordered["issued"].to_numpy(), ordered["amount"].to_numpy()
    follows = np.append(np.diff(ordered["bond"].to_numpy(), prepend=-1) == 0, False)
    left, at = issued.copy(), np.flatnonzero(~follows[:-1])
    # Every bond's second event at once, then every bond's third, and so on.
    while (at := at[follows[at + 1]] + 1).size:
        rest = left[at - 1] - stated[at - 1]
        closed = np.isnan(stated[at - 1]) | (rest <= _ROUNDING * np.nan_to_num(issued[at]))
        left[at] = np.where(closed, 0, rest)
    return ordered.with_columns(left_before=pl.Series(left, nan_to_null=True))


def _after_maturity(settings: Settings) -> pl.Expr:
    grace = timedelta(days=settings[EventSettings].default_grace_days)
    may_be_late = pl.col("event").is_in([*AT_A_LOSS, "maturity"])
    return pl.col("date") > pl.when(may_be_late).then(pl.col("maturity_date") + grace).otherwise(
        "maturity_date"
    )


def _rule(
    column: str,
    joined: Callable[[pl.DataFrame, pl.DataFrame], pl.DataFrame],
    broken: Callable[[Settings], pl.Expr],
    reason: str,
) -> FeedRule:
    def offenders(rows: pl.DataFrame, feeds: Mapping[str, pl.DataFrame], settings: Settings) -> pl.DataFrame:
        found = joined(rows, feeds["bonds"]).filter(broken(settings))
        return found.select(rows.columns).sort("bond_id", "date", "event")

    return FeedRule(column, offenders, reason, needs=("bonds",))


LEDGER_RULES = (
    _rule(
        "date",
        _with_terms,
        lambda _: pl.col("date") < pl.col("issue_date"),
        "is before the bond's issue_date; correct one of them",
    ),
    _rule(
        "date",
        _with_terms,
        _after_maturity,
        "is after the bond's maturity_date, when nothing is outstanding; correct one of them "
        "(a default or a maturity may be up to [mortality] default_grace_days late)",
    ),
    _rule(
        "amount",
        _replayed,
        lambda _: pl.col("amount") > _LEFT + _ROUNDING * _ISSUED.fill_null(0),
        "is more than the par outstanding after the bond's earlier events; correct the amounts, "
        "or leave this one empty to take all that is left",
    ),
    _rule(
        "event",
        _replayed,
        lambda _: pl.col("amount").is_null() & (_LEFT == 0) & (pl.col("event") != "maturity"),
        "comes when none of the bond is outstanding; remove it, or give the earlier events their amounts",
    ),
)
