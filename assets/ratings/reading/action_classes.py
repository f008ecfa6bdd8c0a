"""What a row's last rating, or its class of action under SEC Rule 17g-7, says."""

import polars as pl

from assets.ratings.reading.agencies import read_agency
from assets.ratings.reading.symbols import read_rating
from assets.ratings.reading.types import ENDS_TYPE
from assets.ratings.scales import DEFAULT, notch
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader
from warehouse.reading.values.text import is_missing, mapped, squeezed

# The rating stood when the history starts, or is an upgrade or a downgrade.
_AFTER_A_RATING = ("hs", "up", "dg")
# Withdrawn on default, on repayment in full, or for another reason.
_WITHDRAWALS = ("wd", "we", "wo")
_CLASSES = (*_AFTER_A_RATING, *_WITHDRAWALS, "nw", "ot", "")


def read_action_classes(cells: Cells, reader: FileReader) -> None:
    frame, earlier = cells.frame, []
    if "last_rtg" in frame:
        earlier.append(~pl.lit(mapped(frame["last_rtg"], is_missing, pl.Boolean)))
    if "rating_action_class" in frame:
        action = mapped(frame["rating_action_class"], lambda text: "" if is_missing(text) else squeezed(text))
        if unknown := sorted(set(action.drop_nulls()) - set(_CLASSES)):
            reader.warn(
                f"has classes of action that Rule 17g-7 does not have, such as {unknown[0]!r}; if one is a "
                "withdrawal or a default, map it to WO or WD with values under [[reading.sources]]"
            )
        earlier.append(pl.lit(action.is_in(_AFTER_A_RATING)))
        frame = _with_withdrawals(frame, action.fill_null(""))
    if earlier and "had_earlier_rating" not in frame:
        frame = frame.with_columns(
            had_earlier_rating=pl.any_horizontal(earlier).fill_null(False).cast(pl.String)
        )
    cells.frame = frame


def _with_withdrawals(frame: pl.DataFrame, action: pl.Series) -> pl.DataFrame:
    """The class decides, as a withdrawal often repeats the rating that it ends."""
    agency = pl.lit(mapped(frame["agency"], read_agency))
    symbol = pl.lit(mapped(frame["rating"], lambda text: read_rating(text).symbol))
    is_default = (notch(symbol, agency) == DEFAULT).fill_null(False)
    ends, on_default = pl.lit(action.is_in(_WITHDRAWALS)), pl.lit(action == "wd")
    default = pl.when(agency == "am_best").then(pl.lit("d")).otherwise(pl.lit("D"))
    return frame.with_columns(
        (ends & (on_default | is_default)).alias(ENDS_TYPE.name),
        rating=pl.when(~ends | is_default)
        .then("rating")
        .when(on_default)
        .then(default)
        .otherwise(pl.lit("WR")),
    )
