"""Columns of ratings: each symbol on its agency's scale, and the outlook that may come with it."""

import polars as pl

from assets.ratings.reading.symbols import SHORT_TERM, read_outlook, read_rating
from warehouse.reading.faults import Faults
from warehouse.reading.reader import ROW, Unreadable
from warehouse.reading.values.text import by_value, squeezed
from warehouse.table import Column

_READ = pl.Schema(dict.fromkeys(("text", "agency", "symbol", "outlook", "reason"), pl.String))


def rating_columns(frame: pl.DataFrame, columns: list[Column], faults: Faults) -> pl.DataFrame:
    agency = pl.col("agency") if "agency" in frame else pl.lit(None, pl.String)
    for name in (column.name for column in columns if column.kind == "symbol"):
        pairs = frame.select(text=name, agency=agency)
        known = pl.DataFrame([_read(*pair) for pair in pairs.unique().rows()], _READ, orient="row")
        read = pairs.join(known, on=pairs.columns, how="left", nulls_equal=True, maintain_order="left")
        short = read["reason"].str.starts_with(SHORT_TERM)
        if short.any():
            # Its B, C and D would pass for long-term ratings, so no part of the file can be trusted.
            first = short.arg_true()[0]
            reason = f"{SHORT_TERM}; remove all the short-term rows, or mark them in a rating_type column"
            raise Unreadable(reason, frame[ROW][first], name, frame[name][first])
        faults.add(read["reason"].is_not_null(), name, read["reason"])
        if name == "rating":
            frame = frame.with_columns(outlook=_outlook(frame, read["outlook"], faults))
        else:
            faults.add(
                read["symbol"].is_null() & read["outlook"].is_not_null(), name, "is an outlook; give a rating"
            )
        frame = frame.with_columns(read["symbol"].alias(name))
    return frame


def _read(text: str | None, agency: str | None) -> tuple[str | None, ...]:
    try:
        return text, agency, *read_rating(text or "", agency), None
    except ValueError as error:
        return text, agency, None, None, str(error)


def _outlook(frame: pl.DataFrame, beside_symbol: pl.Series, faults: Faults) -> pl.Expr:
    """A watch says more than an outlook, wherever each stands."""
    sources = [pl.lit(beside_symbol)]
    if "outlook" in frame:
        sources.insert(0, pl.col("outlook"))
    if "watch_status" in frame:
        watch, reasons = by_value(frame["watch_status"], _read_watch, pl.String)
        if reasons is not None:
            faults.add(reasons.is_not_null(), "watch_status", reasons)
        sources.insert(0, pl.lit(watch))
    watches = [pl.when(source.str.starts_with("watch")).then(source) for source in sources]
    return pl.coalesce(*watches, *sources)


def _read_watch(text: str) -> str | None:
    if squeezed(text) in ("y", "yes", "true"):
        return "developing"
    outlook = None if squeezed(text) == "n" else read_outlook(text)
    return {"positive": "watch_positive", "negative": "watch_negative", "stable": None}.get(
        outlook or "", outlook
    )
