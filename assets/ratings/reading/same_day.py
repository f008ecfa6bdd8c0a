"""Several rating actions on one day in one file: the last stands, except that a default is never lost."""

import polars as pl

from assets.ratings.reading.types import RATING_TYPE, TYPE_AS_WRITTEN
from assets.ratings.scales import DEFAULT, WITHDRAWN, notch
from warehouse.reading.layouts.body import leave_out
from warehouse.reading.reader import FileReader

_NOTCH = notch(pl.col("rating"), pl.col("agency"))
_HISTORY = ("issuer_id", "agency", RATING_TYPE.name)


def last_actions(rows: pl.DataFrame, reader: FileReader) -> pl.DataFrame:
    """One rating, and one row that gives only an outlook, for each issuer, agency, type and day."""
    action = pl.struct(*_HISTORY, "date", pl.col("rating").is_null())
    if not rows.select(action.is_duplicated().any()).item():
        return rows
    newest_first = _runs_backwards(rows, reader)
    reader.facts["order of rows"] = "newest first" if newest_first else "oldest first"
    # A type that is withdrawn under one spelling and given under another has only been renamed.
    is_renamed = (_NOTCH == WITHDRAWN) & (pl.col(TYPE_AS_WRITTEN.name).n_unique().over(action) > 1)
    strength = pl.when(_NOTCH == DEFAULT).then(2).when(is_renamed).then(0).otherwise(1)
    rows = rows.sort(strength, "source_row", descending=[False, newest_first])
    rows = leave_out(
        rows, ~pl.struct(pl.exclude("source_row")).is_last_distinct(), "identical to another", reader
    )
    # An issuer rated and downgraded on one day had no rating before that day.
    rows = rows.with_columns(pl.col("had_earlier_rating").min().over(action))
    return leave_out(rows, ~action.is_last_distinct(), "superseded on the same day", reader).sort(
        "source_row"
    )


def _runs_backwards(rows: pl.DataFrame, reader: FileReader) -> bool:
    """By the steps between each issuer's dates, else between all dates, else by the layout's habit."""
    step = pl.col("date").to_physical().diff().sign()
    for trend in rows.select(own=step.over(_HISTORY).sum(), overall=step.sum()).row(0):
        if trend:
            return trend < 0
    return reader.facts.get("layout", "").startswith("terminal")
