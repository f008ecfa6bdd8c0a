"""Rating histories that mix types of rating: terminal exports, SEC Rule 17g-7 files and their like."""

import re
from typing import cast

import polars as pl

from assets.ratings.reading.agencies import read_agency
from assets.ratings.reading.symbols import read_outlook, read_rating
from assets.ratings.settings import RatingTypeSettings
from assets.ratings.vocabulary import RATING_CONTEXT
from warehouse.reading.layouts.body import leave_out
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import ROW, FileReader, Unreadable
from warehouse.reading.values.text import is_missing, mapped, read_text, slug, squeezed
from warehouse.table import Column

RATING_TYPE = Column("rating_type", "text", "The type of rating, where the file has several", nullable=True)
TYPE_RANK = Column("type_rank", "integer", "The type's place in the order of preference", nullable=True)

# Ranks after those of the listed types. Defaults and outlooks count whichever type is chosen.
_OTHER_LONG_TERM, _INSTRUMENT, DEFAULTS_RANK, OUTLOOKS_RANK = 1_000, 2_000, 10_000, 10_001
_SHORT_TERM = re.compile(r"(^|_)(st|short|shortterm|commercial_paper|cp)(_|$)")
_LONG_TERM = re.compile(
    r"(^|_)(lt|long|longterm)(_|$)|^(issuer|obligor|entity)(_credit|_default)?(_rating)?$"
)
_OTHER_SCALE = re.compile(r"(^|_)(national|natl|nsr|recovery|support|viability)(_|$)")
_SIDES = {"foreign": "foreign", "fc": "foreign", "local": "local", "lc": "local", "domestic": "local"}


def rating_history(cells: Cells, reader: FileReader) -> None:
    """Find each row's issuer and type, and leave out the types that are not read."""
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
    _name_the_issuer(cells)
    if {"rating", "agency"} <= given:
        if given & {"rating_type", "rating_sub_type", "rating_type_term", "instrument_name"}:
            _rank_types(cells, terminal, reader)
        _read_history(cells)
        cells.may_lack.add("rating")
    cells.frame = cells.frame.drop(set(RATING_CONTEXT) - {"rating_type", "watch_status"}, strict=False)


def _take_types_by_their_values(cells: Cells) -> None:
    """Foreign and local currency, or long and short term, are two histories, whatever the heading."""
    for heading, series in list(cells.others.items()):
        words = set(mapped(series, squeezed).drop_nulls().str.replace("(currency|term)$", "").unique()) - {""}
        for name, known in (
            ("rating_sub_type", set(_SIDES)),
            ("rating_type_term", {"long", "short", "lt", "st"}),
        ):
            if words and words <= known and name not in cells.frame:
                cells.take(heading, name)


def _texts(cells: Cells, name: str) -> pl.Expr:
    return pl.lit(mapped(cells.frame[name], read_text)) if name in cells.frame else pl.lit(None, pl.String)


def _name_the_issuer(cells: Cells) -> None:
    for column, sources in (
        ("issuer_id", ("security_name", "obligor_name", "issuer_name")),
        ("issuer_name", ("obligor_name", "issuer_name")),
    ):
        present = [name for name in sources if name in cells.frame]
        # A row without its security must not become another issuer, known by its name.
        present = present[:1] if "security_name" in present else present
        if present and (column not in cells.frame or ("obligor_name" in present and column == "issuer_name")):
            cells.frame = cells.frame.with_columns(
                pl.coalesce(_texts(cells, n) for n in present).alias(column)
            )
            cells.headings[column] = ", else ".join(cells.headings[name] for name in present)


def _rank_types(cells: Cells, listed_only: bool, reader: FileReader) -> None:
    parts = ("agency", "rating_type", "rating_sub_type", "rating_type_term", "instrument_name")
    kinds = cells.frame.select(_texts(cells, name).fill_null("").alias(name) for name in parts)
    distinct = kinds.unique()
    ranks = [_rank(*kind, listed_only=listed_only, reader=reader) for kind in distinct.rows()]
    ranked = distinct.with_columns(pl.Series(TYPE_RANK.name, ranks, pl.Int64))
    label = pl.concat_str(
        (pl.col(name).replace("", None) for name in parts[1:]), separator=", ", ignore_nulls=True
    )
    kinds = kinds.join(ranked, on=parts, how="left", maintain_order="left")
    frame = cells.frame.with_columns(kinds.select(TYPE_RANK.name, rating_type=label))
    unread = pl.col(TYPE_RANK.name).is_null()
    for name, count in frame.filter(unread)["rating_type"].value_counts().sort("rating_type").rows():
        reader.left_out[f"of rating type {name!r}"] += count
    left_out = frame[TYPE_RANK.name].null_count()
    if left_out:
        if left_out == frame.height and not listed_only:
            reason = (
                "is not a long-term type that is read, nor is any other; add it to [reading.rating_types]"
            )
            raise Unreadable(reason, frame[ROW][0], "rating_type", frame["rating_type"][0])
        reader.warn(f"has {left_out:,} rows of rating types that are not read")
    frame = frame.filter(~unread)
    # NR under an outlook type withdraws the outlook, not the rating.
    no_outlook = pl.lit(mapped(frame["rating"], _gives_no_outlook, pl.Boolean)) | pl.col("rating").is_null()
    frame = leave_out(
        frame, (pl.col(TYPE_RANK.name) == OUTLOOKS_RANK) & no_outlook, "without an outlook", reader
    )
    cells.frame = frame.with_columns(mapped(frame["rating_type"], _type_name))


def _gives_no_outlook(text: str) -> bool:
    try:
        return read_outlook(text) is None
    except ValueError:
        return read_rating(text).outlook is None


def _type_name(text: str) -> str:
    """One name for a type, however each file spells it and its term."""
    return "".join(
        word for word in slug(text).split("_") if word not in ("lt", "l", "long", "term", "longterm")
    )


def _rank(
    agency: str,
    kind: str,
    sub_type: str,
    term: str,
    instrument: str,
    *,
    listed_only: bool,
    reader: FileReader,
) -> int | None:
    orders = cast(RatingTypeSettings, reader.settings).rating_types
    own = next((types for name, types in orders.items() if read_agency(name) == read_agency(agency)), ())
    order = [squeezed(name) for name in (*own, *orders["any"])]
    words = slug(f"{kind} {sub_type}")
    if _SHORT_TERM.search(slug(f"{words} {term}")) or slug(term) == "s":
        return None
    behind = _INSTRUMENT if instrument else 0
    for name in (squeezed(words), squeezed(kind) or _SIDES.get(squeezed(sub_type).removesuffix("currency"))):
        if name in order:
            return behind + order.index(name)
    if _OTHER_SCALE.search(words):
        return None
    if "probability_of_default" in words:
        return DEFAULTS_RANK
    if "outlook" in words:
        return OUTLOOKS_RANK
    is_long = _LONG_TERM.search(slug(kind)) or _LONG_TERM.search(slug(term)) or slug(term) == "l" or not words
    return behind + _OTHER_LONG_TERM if is_long and not listed_only else None


def _read_history(cells: Cells) -> None:
    """What a row's last rating or class of action says."""
    frame, earlier = cells.frame, []
    if "last_rtg" in frame:
        earlier.append(~pl.lit(mapped(frame["last_rtg"], is_missing, pl.Boolean)))
    if "rating_action_class" in frame:
        action = pl.lit(mapped(frame["rating_action_class"], squeezed))
        earlier.append(action.is_in(["up", "dg"]))
        # A withdrawal often repeats the rating that it ends.
        ended = action.is_in(["wd", "we", "wo"]) & ~pl.col("rating").str.contains(
            r"^\s*([SRL]?D|WD|WR|NR)\s*$"
        ).fill_null(False)
        frame = frame.with_columns(rating=pl.when(ended).then(pl.lit("WR")).otherwise("rating"))
    if earlier and "had_earlier_rating" not in frame:
        frame = frame.with_columns(
            had_earlier_rating=pl.any_horizontal(earlier).fill_null(False).cast(pl.String)
        )
    cells.frame = frame
