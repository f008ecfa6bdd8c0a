"""Lists of holdings, which seldom have an id for each row."""

import polars as pl

from warehouse.reading.faults import Faults
from warehouse.reading.layout import Layout
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader

_OWNERS = ("bond_id", "counterparty_id")
_MADE_ID = "the bond or the counterparty, numbered where it comes again"


def _expect_made_ids(cells: Cells, reader: FileReader) -> None:
    if "exposure_id" not in cells.frame:
        cells.assume("made", exposure_id="row")
        cells.headings["exposure_id"] = _MADE_ID


def _complete_key(rows: pl.DataFrame, cells: Cells, faults: Faults, reader: FileReader) -> pl.DataFrame:
    """Two lots of one bond are two exposures, even if their rows are identical."""
    rows = rows.with_columns(pl.col("portfolio").fill_null(reader.feed["portfolio"].default))
    if cells.headings.get("exposure_id") != _MADE_ID:
        return rows
    owner, lot = pl.col("exposure_id"), pl.int_range(1, pl.len() + 1).over("portfolio", "date", "exposure_id")
    rows = rows.with_columns(exposure_id=pl.coalesce(*_OWNERS, "exposure_id"))
    return rows.with_columns(
        exposure_id=pl.when(lot > 1).then(pl.format("{} #{}", owner, lot)).otherwise(owner)
    )


EXPOSURE_LAYOUT = Layout(explain=_expect_made_ids, settle=_complete_key)
