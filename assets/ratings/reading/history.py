"""Rating histories that mix types of rating: terminal exports, SEC Rule 17g-7 files and their like."""

from typing import cast

import polars as pl

from assets.ratings.reading.action_classes import read_action_classes
from assets.ratings.reading.identities import name_the_issuer, texts
from assets.ratings.reading.symbols import is_on_another_scale, read_outlook, read_rating
from assets.ratings.reading.types import (
    OUTLOOKS_RANK,
    RATING_TYPE,
    SIDES,
    TYPE_AS_WRITTEN,
    TYPE_RANK,
    RatingType,
)
from assets.ratings.settings import RatingTypeSettings
from assets.ratings.vocabulary import RATING_CONTEXT
from warehouse.reading.layouts.body import leave_out
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import ROW, FileReader, Unreadable
from warehouse.reading.values.text import mapped, squeezed

_TYPE_COLUMNS = ("rating_type", "rating_sub_type", "rating_type_term")
_INSTRUMENT_COLUMNS = ("instrument_name", "instrument_identifier")


def rating_history(cells: Cells, reader: FileReader) -> None:
    """Find each row's issuer and type, and leave out the types and scales that are not read."""
    _take_types_by_their_values(cells)
    given = set(cells.frame.columns)
    vendors_own = "security_name" in given or squeezed(cells.headings.get("last_rtg", "")) == "lastrtg"
    terminal = vendors_own and "rating_type" in given
    if terminal:
        reader.facts["layout"] = "terminal export of rating changes"
        cells.date_order = "month_first"
    elif given & {"obligor_name", "rating_action_class", "rating_type_term"}:
        reader.facts["layout"] = "SEC Rule 17g-7 history"
    if "layout" in reader.facts and "rating" in given:
        cells.others.clear()
    name_the_issuer(cells, reader)
    if {"rating", "agency"} <= given:
        if given & {*_TYPE_COLUMNS, *_INSTRUMENT_COLUMNS}:
            _rank_types(cells, terminal, reader)
        _leave_out_other_scales(cells, reader)
        read_action_classes(cells, reader)
        cells.may_lack.add("rating")
    cells.frame = cells.frame.drop(set(RATING_CONTEXT) - {"rating_type", "watch_status"}, strict=False)


def _take_types_by_their_values(cells: Cells) -> None:
    """Foreign and local currency, or long and short term, are two histories, whatever the heading."""
    for heading, series in list(cells.others.items()):
        words = set(mapped(series, squeezed).drop_nulls().str.replace("(currency|term)$", "").unique()) - {""}
        for name, known in (
            ("rating_sub_type", set(SIDES)),
            ("rating_type_term", {"long", "short", "lt", "st"}),
        ):
            if words and words <= known and name not in cells.frame:
                cells.take(heading, name)


def _rank_types(cells: Cells, listed_only: bool, reader: FileReader) -> None:
    instrument = pl.concat_str(
        (texts(cells, name) for name in _INSTRUMENT_COLUMNS), separator=" ", ignore_nulls=True
    )
    kinds = cells.frame.select(
        *(texts(cells, name).fill_null("").alias(name) for name in ("agency", *_TYPE_COLUMNS)),
        instrument=instrument,
        row=ROW,
    ).drop("row")
    distinct, orders = kinds.unique(), cast(RatingTypeSettings, reader.settings).rating_types
    types = [RatingType(*kind) for kind in distinct.rows()]
    written = (pl.col(name).replace("", None) for name in _TYPE_COLUMNS)
    known = distinct.with_columns(
        pl.Series(TYPE_RANK.name, [each.rank(orders, listed_only=listed_only) for each in types], pl.Int64),
        pl.Series("name", [each.name for each in types], pl.String),
        pl.concat_str(written, separator=", ", ignore_nulls=True).alias(TYPE_AS_WRITTEN.name),
    )
    found = kinds.join(known, on=kinds.columns, how="left", maintain_order="left")
    frame = cells.frame.with_columns(
        found.select(TYPE_RANK.name, TYPE_AS_WRITTEN.name, pl.col("name").alias(RATING_TYPE.name))
    )
    unread = frame.filter(pl.col(TYPE_RANK.name).is_null())[TYPE_AS_WRITTEN.name]
    for name, count in sorted(unread.value_counts().rows()):
        reader.left_out[f"of rating type {name!r}"] += count
    if len(unread):
        if len(unread) == frame.height and not listed_only:
            reason = (
                "is not a long-term type that is read, nor is any other; add it to [reading.rating_types]"
            )
            raise Unreadable(reason, frame[ROW][0], "rating_type", unread[0])
        reader.warn(f"has {len(unread):,} rows of rating types that are not read")
    frame = frame.drop_nulls(TYPE_RANK.name)
    # NR under an outlook type withdraws the outlook, not the rating.
    no_outlook = pl.lit(mapped(frame["rating"], _gives_no_outlook, pl.Boolean)) | pl.col("rating").is_null()
    cells.frame = leave_out(
        frame, (pl.col(TYPE_RANK.name) == OUTLOOKS_RANK) & no_outlook, "without an outlook", reader
    )


def _gives_no_outlook(text: str) -> bool:
    try:
        return read_outlook(text) is None
    except ValueError:
        return read_rating(text).outlook is None


def _leave_out_other_scales(cells: Cells, reader: FileReader) -> None:
    """A plain withdrawal is of a national rating too, if that is the last rating beside it."""
    frame = cells.frame
    marks = [pl.lit(mapped(frame["rating"], is_on_another_scale, pl.Boolean))]
    if "last_rtg" in frame:
        is_withdrawal = pl.lit(mapped(frame["rating"], squeezed).is_in(["wr", "nr", "wd"]))
        marks.append(is_withdrawal & pl.lit(mapped(frame["last_rtg"], is_on_another_scale, pl.Boolean)))
    cells.frame = leave_out(frame, pl.any_horizontal(marks), "on a national or other scale", reader)
    if count := frame.height - cells.frame.height:
        reader.warn(f"has {count:,} ratings on a national or other scale, which are not read")
