"""How vendors write a bond's terms: perpetuals, zero coupons, month ends and odd last coupons."""

import polars as pl

from assets.bonds.term_rules import NEEDS_A_SCHEDULE, in_step, months_between
from assets.bonds.vocabulary import read_coupon_type
from assets.ratings.reading.columns import rating_columns
from warehouse.reading.faults import Faults
from warehouse.reading.layout import Layout
from warehouse.reading.layouts.cells import Cells, named
from warehouse.reading.reader import ROW, FileReader, Unreadable
from warehouse.reading.values.text import mapped, squeezed

_PERPETUAL = r"(?i)^\s*(perp\.?|perpetual|perpetuity|undated|irredeemable)\s*$"
_PLACEHOLDER_YEAR = 2900  # databases give perpetuals a maturity in 2999 or 9999
# A terminal's maturity type has values such as AT MATURITY, CALL/SINK and PERP/CALL.
_MATURITY_TYPE = ("mtytyp", "mtytype", "maturitytype")
_MATURITY_TYPES = {
    "is_callable": r"(?i)(^|/)\s*call",
    "is_convertible": r"(?i)(^|/)\s*conv",
    "is_perpetual": r"(?i)(^|/)\s*perp",
}
_NO_COUPONS = r"(?i)^\s*(zero([ _-]?(coupon|cpn))?|z|zc|once|(at[ _-])?maturity)\s*$"
_NOT_MONTH_END = r"(?i)[\s,(_-]*non?[\s_-]*eom\)?\s*$"
_MOST_ADJUSTMENT_DAYS = 4  # from a Good Friday to the Tuesday
_FIXED = pl.col("coupon_type").fill_null("fixed") == "fixed"


def _explain(cells: Cells, reader: FileReader) -> None:
    """Moves what a cell says beside its value to the column for it."""
    for heading in [heading for heading in cells.others if squeezed(heading) in _MATURITY_TYPE]:
        words = pl.lit(cells.others.pop(heading))
        for name, pattern in _MATURITY_TYPES.items():
            _imply(cells, name, "true", words.str.contains(pattern), repr(heading))
    if "maturity_date" in cells.frame:
        is_word = pl.col("maturity_date").str.contains(_PERPETUAL)
        _imply(cells, "is_perpetual", "true", is_word, "maturity_date")
        cells.frame = cells.frame.with_columns(pl.when(~is_word).then("maturity_date"))
    if "day_count" in cells.frame:
        _imply(cells, "end_of_month", "false", pl.col("day_count").str.contains(_NOT_MONTH_END), "day_count")
        cells.frame = cells.frame.with_columns(pl.col("day_count").str.replace(_NOT_MONTH_END, ""))
    if "coupons_per_year" in cells.frame:
        cells.frame = cells.frame.with_columns(pl.col("coupons_per_year").str.replace(_NO_COUPONS, "0"))
        _refuse_months(cells, reader)


def _imply(cells: Cells, name: str, value: str, holds: pl.Expr, shown_by: str) -> None:
    if cells.frame.select(holds.any()).item():
        stated = pl.col(name) if name in cells.frame else pl.lit(None, pl.String)
        cells.frame = cells.frame.with_columns(
            pl.when(holds).then(pl.lit(value)).otherwise(stated).alias(name)
        )
        cells.headings.setdefault(name, f"as {shown_by} says")


def _refuse_months(cells: Cells, reader: FileReader) -> None:
    """Under a heading such as Frequency, a 6 is far likelier to be months than payments a year."""
    heading, name = cells.headings["coupons_per_year"], "coupons_per_year"
    numbers = cells.frame[name].str.strip_chars().cast(pl.Float64, strict=False)
    is_stated = "year" in squeezed(heading) or name in {*cells.fixed, *reader.source.rename.values()}
    if not is_stated and (rare := numbers.is_in([3.0, 6.0])).any() and not numbers.is_in([2.0, 4.0]).any():
        row = cells.frame.filter(rare)[0]
        reason = (
            f"under {heading} could be payments a year or the months between them; write months as 6M, "
            "or call the column coupons_per_year"
        )
        raise Unreadable(reason, row[ROW].item(), name, row[name].item())


def _settle(rows: pl.DataFrame, cells: Cells, faults: Faults, reader: FileReader) -> pl.DataFrame:
    if "coupon_type" in cells.frame:
        texts = cells.distinct("coupon_type").sort()
        unknown = texts.filter(mapped(texts, read_coupon_type) == "other").to_list()
        if unknown := [text for text in unknown if squeezed(text) != "other"]:
            reader.warn(f"has the coupon types {named(unknown)}, which were read as other and are not priced")
    rows = rows.with_columns(
        pl.col("call_price").replace(0, None)
    )  # as vendors fill it where there is no call
    return _with_odd_last_coupons(_with_coupons(_with_perpetuals(rows), faults, reader), reader)


def _with_perpetuals(rows: pl.DataFrame) -> pl.DataFrame:
    """Whatever maturity a perpetual shows is a placeholder, or its first call."""
    is_placeholder = pl.col("maturity_date").dt.year() >= _PLACEHOLDER_YEAR
    rows = rows.with_columns(is_perpetual=pl.when(is_placeholder).then(True).otherwise("is_perpetual"))
    return rows.with_columns(pl.when(~pl.col("is_perpetual").fill_null(False)).then("maturity_date"))


def _with_coupons(rows: pl.DataFrame, faults: Faults, reader: FileReader) -> pl.DataFrame:
    """A bond without coupons compounds yearly. One whose coupon is not fixed need not state it."""
    coupon, pays_none = pl.col("coupon_pct"), pl.col("coupons_per_year") == 0
    if count := rows.select((coupon.is_null() & ~_FIXED & (pl.col("coupon_type") != "zero")).sum()).item():
        reader.warn(f"has no coupon for {count:,} bonds that are not fixed, so their defaults lose no coupon")
    reason = "is for a bond without coupons; give this bond's frequency, or set its coupon_type to other"
    faults.add(rows.select(pays_none & _FIXED & (coupon > 0)).to_series(), "coupons_per_year", reason)
    return rows.with_columns(
        coupon_pct=pl.when(_FIXED & ~pays_none.fill_null(False)).then(coupon).otherwise(coupon.fill_null(0)),
        coupons_per_year=pl.when(pays_none).then(1).otherwise("coupons_per_year"),
    )


def _with_odd_last_coupons(rows: pl.DataFrame, reader: FileReader) -> pl.DataFrame:
    """Coupons that are out of step with maturity run on from the first, and end with a short period.

    Not where a slip is as likely: a first coupon moved to a business day, or a frequency that is too low.
    """
    issue, first, maturity = pl.col("issue_date"), pl.col("first_coupon_date"), pl.col("maturity_date")
    per_year = pl.col("coupons_per_year").fill_null(1).clip(1, 12)
    shifts = range(-_MOST_ADJUSTMENT_DAYS, _MOST_ADJUSTMENT_DAYS + 1)
    adjusted = pl.any_horizontal(in_step(first + pl.duration(days=n), maturity, per_year) for n in shifts)
    too_seldom = in_step(first, maturity, 12) & (
        in_step(issue, maturity, per_year) | ((per_year == 1) & in_step(first, maturity, 4))
    )
    is_odd = (
        NEEDS_A_SCHEDULE
        & pl.col("penultimate_coupon_date").is_null()
        & first.is_between(issue, maturity, "none")
        & ~in_step(first, maturity, per_year)
        & (in_step(issue, first, per_year) | ~(adjusted | too_seldom))
    )
    if not (count := rows.select(is_odd.sum()).item()):
        return rows
    reader.warn(
        f"has {count:,} bonds whose coupons are out of step with maturity, each of which was given a short "
        "last coupon; state penultimate_coupon_date for a long one"
    )
    at_ends = pl.col("end_of_month").fill_null(True) & (first == first.dt.month_end())
    at_ends &= ~in_step(issue, first, per_year) | (issue == issue.dt.month_end())

    def regular(periods: pl.Expr) -> pl.Expr:
        day = first.dt.offset_by(pl.format("{}mo", periods * (12 // per_year)))
        return pl.when(at_ends).then(day.dt.month_end()).otherwise(day)

    periods = months_between(first, maturity) // (12 // per_year)
    before = pl.when(regular(periods) < maturity).then(regular(periods)).otherwise(regular(periods - 1))
    return rows.with_columns(
        penultimate_coupon_date=pl.when(is_odd).then(before).otherwise("penultimate_coupon_date")
    )


TERM_LAYOUT = Layout(explain=_explain, needed=("maturity_date",), read_symbols=rating_columns, settle=_settle)
