"""A book is one issuer's step-up bonds of one currency and seniority on one day: what is calibrated."""

import numpy as np
import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.feeds import MARKET_SERIES, SVENSSON_CURVES, YIELD_CURVES
from assets.bonds.series import series_values
from assets.core.step import StepContext
from assets.step_up.rating_pairs import AGENCIES, pairs_on, rating_fault
from assets.step_up.settings import StepUpSettings
from assets.step_up.statuses import first_fault
from models.fixed_income import Curves

BOOK_KEY = ["issuer_id", "currency", "seniority", "as_of"]
SPREAD_SERIES = "non_default_spread_bp_"


def daily_curves(context: StepContext, books: pl.DataFrame) -> tuple[pl.DataFrame, list[Curves]]:
    """A row for each currency and day of the books, and the curves that its ``curve`` indexes."""
    settings, wanted = (
        context.settings[StepUpSettings],
        books.select("currency", "as_of").unique(maintain_order=True),
    )
    government = GovernmentCurves(context[YIELD_CURVES], context[SVENSSON_CURVES])
    curves: list[Curves] = []
    indices = []
    for currency, day in wanted.rows():
        found = government.latest(currency, day, settings.max_curve_age_days)
        if found is not None and np.isfinite(found.zero_rate(np.arange(201.0))).all():
            indices.append(len(curves))
            curves.append(found)
        else:
            indices.append(-1)
    names = SPREAD_SERIES + wanted["currency"].str.to_lowercase()
    series = context[MARKET_SERIES].with_columns(pl.col("series").str.to_lowercase())
    spreads = series_values(series, names, wanted["as_of"], settings.max_series_age_days)
    return wanted.with_columns(curve=pl.Series(indices, dtype=pl.Int64), series_spread_bp=spreads), curves


def described(
    books: pl.DataFrame, pairs: pl.DataFrame, curves: pl.DataFrame, matrices: pl.DataFrame
) -> pl.DataFrame:
    """Books with their ratings, curve and matrices.

    ``market_fault`` says why none of a book's prices can be used, and ``book_fault`` why it has no chains.
    """
    books = books.hstack(pairs_on(pairs, books["issuer_id"], books["as_of"]))
    books = books.join(curves, on=["currency", "as_of"], how="left")
    for agency in AGENCIES:
        serving = matrices.select("as_of", pl.exclude("as_of").name.prefix(f"{agency}_"))
        books = books.join(
            serving, left_on=["as_of", f"{agency}_rater"], right_on=["as_of", f"{agency}_agency"], how="left"
        )
    market_fault = first_fault({"defaulted": rating_fault() == "defaulted", "no_curve": pl.col("curve") < 0})
    return books.sort("book").with_columns(
        market_fault=market_fault,
        book_fault=pl.coalesce(market_fault, rating_fault(), "moodys_matrix_fault", "sp_matrix_fault"),
    )
