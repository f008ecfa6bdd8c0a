"""How the files of the feeds that hold ratings are read."""

import polars as pl

from assets.ratings.reading.actions import rating_actions
from assets.ratings.reading.agencies import known_agency
from assets.ratings.reading.columns import rating_columns
from assets.ratings.reading.history import rating_history
from assets.ratings.reading.matrix import as_fractions, matrix_grid
from assets.ratings.reading.same_day import last_actions
from assets.ratings.reading.types import ENDS_TYPE, RATING_TYPE, TYPE_AS_WRITTEN, TYPE_RANK
from warehouse.reading.faults import Faults
from warehouse.reading.layout import Layout
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader


def _warn_of_unknown_agencies(rows: pl.DataFrame, reader: FileReader) -> None:
    """A slip in an agency's name splits one history in two, and breaks no rule."""
    for name in rows["agency"].unique().drop_nulls().sort():
        if not known_agency(name):
            reader.warn(f"has the unknown agency {name!r}, which was read as an agency of its own")


def _settle_history(rows: pl.DataFrame, cells: Cells, faults: Faults, reader: FileReader) -> pl.DataFrame:
    if "rating" in cells.may_lack:
        nothing = rows["rating"].is_null() & rows["outlook"].is_null()
        faults.add(nothing, "rating", "needs a value; fill it in, or remove the row")
    _warn_of_unknown_agencies(rows, reader)
    return rows


def _settle_matrix(rows: pl.DataFrame, cells: Cells, _: Faults, reader: FileReader) -> pl.DataFrame:
    _warn_of_unknown_agencies(rows, reader)
    return rows if "probability" in {*reader.source.units, *cells.units} else as_fractions(rows, reader)


WITH_RATINGS = Layout(read_symbols=rating_columns)
HISTORY_LAYOUT = Layout(
    explain=rating_history,
    read_symbols=rating_columns,
    settle=_settle_history,
    distinct_rows=last_actions,
    combine=rating_actions,
    file_columns=(RATING_TYPE, TYPE_AS_WRITTEN, TYPE_RANK, ENDS_TYPE),
)
MATRIX_LAYOUT = Layout(whole_sheet=matrix_grid, read_symbols=rating_columns, settle=_settle_matrix)
