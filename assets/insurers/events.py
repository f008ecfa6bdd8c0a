"""The event that ends each firm (the paper's section 2.1)."""

from datetime import date

import polars as pl

from assets.insurers.feeds import event_outcome, plain
from assets.insurers.settings import PdSettings
from warehouse.errors import CreditmillError
from warehouse.settings import Settings


def exits(events: pl.DataFrame, settings: Settings, as_of: date, *, backdated: bool = True) -> pl.DataFrame:
    """A firm's first default or other exit, with default first on one day.

    Later events go before a liquidation is moved back to its rehabilitation, or the past would see them.
    ``event_date`` is when the exit became known.
    """
    reviewed = pl.lit(pl.Series(settings[PdSettings].panel.review_event_types, dtype=pl.String))
    doubtful = plain(pl.col("event_type")).is_in(plain(reviewed).implode()) & pl.col("outcome").is_null()
    known = events.filter(pl.col("event_date") <= as_of).with_columns(
        outcome=event_outcome(settings), needs_review=doubtful
    )
    if (unknown := known.filter(pl.col("outcome").is_null())).height:
        raise CreditmillError(
            f"insurer_events has the unknown type {unknown['event_type'][0]!r}; add it to "
            "pd.panel.event_outcomes"
        )
    began = pl.when(pl.lit(backdated), outcome="default").then("rehabilitation_date")
    return (
        known.filter(pl.col("outcome") != "survival")
        .select(
            "firm_id",
            "outcome",
            "event_type",
            "needs_review",
            "event_date",
            exit_date=pl.min_horizontal("event_date", began),
        )
        .sort("firm_id", "exit_date", "outcome", "needs_review", "event_type", "event_date")
        .unique("firm_id", keep="first", maintain_order=True)
    )
