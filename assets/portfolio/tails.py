"""Each portfolio's loss distribution, from its expected losses."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from assets.portfolio.settings import PortfolioSettings
from assets.portfolio.statuses import LIVE_AMOUNT, total_status
from assets.portfolio.sums import total
from models.portfolio import Book, loss_tail


def tails(losses: pl.DataFrame, settings: PortfolioSettings) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """For one portfolio, at each correlation and confidence: its row, and its groups' rows."""
    names = by_name(losses)
    book = book_of(names)
    groups = names.group_by("group", maintain_order=True).agg(total(pl.col("amount", "expected_loss")))
    groups = groups.join(total_status(losses, "portfolio", "group"), on="group", maintain_order="left")
    whole = total_status(losses, "portfolio").with_columns(
        expected_loss=names["expected_loss"].to_numpy().sum(), defaulted_loss=book.loss[book.pd >= 1].sum()
    )
    for correlation in settings.correlations:
        found = loss_tail(book, correlation, settings.confidences)
        for confidence, tail in zip(settings.confidences, found, strict=True):
            key = {"correlation": float(correlation), "confidence": confidence}
            figures = {
                name: getattr(tail, name) for name in ("value_at_risk", "expected_shortfall", "grid_step")
            }
            share = tail.contributions / (tail.expected_shortfall or np.nan)
            yield (
                whole.with_columns(**key, **figures),
                groups.with_columns(**key, contribution=tail.contributions, share=share).fill_nan(None),
            )


def by_name(losses: pl.DataFrame) -> pl.DataFrame:
    names = losses.group_by("group", "company_key").agg(
        total(LIVE_AMOUNT),
        pl.col("one_year_pd").first(),
        expected_loss=total(pl.col("one_year_expected_loss")),
    )
    return names.sort("group", "company_key")


def book_of(names: pl.DataFrame) -> Book:
    """A name's loss on default is its one-year expected loss over its one-year PD."""
    pd = names["one_year_pd"].to_numpy()
    loss = np.divide(names["expected_loss"].to_numpy(), pd, out=np.zeros(len(pd)), where=pd > 0)
    return Book(pd, loss, names["group"].rank("dense").to_numpy().astype(np.int64) - 1)
