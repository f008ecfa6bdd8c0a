"""The ratings family."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from assets.core.step import Input, StepContext, Tables, needs, step
from assets.ratings.cells import migration_cells, pooled_cells
from assets.ratings.estimates import notch_matrix
from assets.ratings.feeds import RATINGS
from assets.ratings.histories import GRADES, histories
from assets.ratings.observed import HISTORY_END
from assets.ratings.settings import RatingsSettings
from assets.ratings.tables import RATING_MIGRATION, RATING_MIGRATION_POOLED
from models.migration import History


@step(
    family="ratings",
    tables=(RATING_MIGRATION, RATING_MIGRATION_POOLED),
    inputs=(Input(RATINGS, "date"),),
    lacks=needs(RATINGS),
    settings=("ratings",),
    days_per_call=24,
    version=2,
)
def rating_migration(context: StepContext) -> Tables:
    """Each agency's one-year transition matrices, by cohort and by duration, by notch and by letter."""
    settings = context.settings[RatingsSettings]
    by_scale = {scale: histories(context[RATINGS], scale) for scale in GRADES}
    cells, pooled = [], []
    for agency, history in by_scale["notch"].items():
        for day in (day for day in context.days if history.date.min() <= day):
            matrix = notch_matrix(history, day, settings)
            until = matrix.observed.until
            key = {"as_of": pl.lit(day), "agency": pl.lit(agency), "observed_until": pl.lit(until)}
            for scale, scaled in by_scale.items():
                cells.append(migration_cells(scaled[agency], scale, until, settings).with_columns(**key))
            pooled.append(pooled_cells(matrix).with_columns(**key))
            for remark in (*matrix.observed.warnings(HISTORY_END), *_remarks(history, until)):
                context.note(f"{agency}: {remark}", day)
    return {RATING_MIGRATION: pl.concat(cells), RATING_MIGRATION_POOLED: pl.concat(pooled)} if cells else {}


def _remarks(history: History, day: date) -> Iterator[str]:
    if not history.years_observed(day):
        yield "under one year of ratings, so no matrix is estimated"
    elif not history.defaults(day).any():
        yield "the ratings record no default, so every default probability is 0; add defaults as the rating D"
    if history.defaults_unobserved(day):
        yield "defaults of issuers that had no rating at the time (withdrawn, or never rated) are not counted"
