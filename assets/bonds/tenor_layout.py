"""Curves with a column for each tenor: the US Treasury's, FRED's, the central banks' and users' own."""

import re

import polars as pl

from assets.bonds.ecb import ecb_series
from assets.bonds.nominal import refuse_other_than_nominal, refuse_treasury_real_curve
from warehouse.reading.layout import Layout
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.reading.values.numbers import tenor_years
from warehouse.reading.values.text import mapped, plain, squeezed

_TREASURY_TENOR = re.compile(r"[\d.]+ (Mo|Month|Yr)", re.I)
_FRED_TENOR = re.compile(r"DGS(\d+)(MO)?")
_FEDERAL_RESERVE_ZERO = re.compile(r"SVENY(\d\d)")
_ECB_SPOT = re.compile(r"SR_(?:(\d+)Y)?(?:(\d+)M)?")
_US_PAR_YIELDS = {"currency": "USD", "kind": "par", "compounding": "semiannual"}
_CONTINUOUS_ZEROS = {"kind": "zero", "compounding": "continuous"}


def _explain(cells: Cells, reader: FileReader) -> None:
    if "tenor_years" in cells.frame:
        refuse_other_than_nominal(cells, reader, has_rates="rate_pct" in cells.frame)
        if "year" not in squeezed(cells.headings["tenor_years"]):
            _refuse_months(cells.frame["tenor_years"].unique(), reader)
        tenor = mapped(cells.frame["tenor_years"], lambda text: str(tenor_years(text) or text))
        cells.frame = cells.frame.with_columns(tenor)
        return
    is_ecb = ecb_series(cells, r"SR_\w+", reader)
    tenors = {heading: years for heading in cells.others if (years := _heading_years(heading))}
    refuse_other_than_nominal(cells, reader, has_rates=bool(tenors))
    if not tenors:
        return
    _refuse_months(pl.Series(list(tenors)), reader)
    in_dollars = "currency" not in cells.frame or reader.source.constants.get("currency") == "USD"
    if is_ecb:
        _published(cells, "ECB", currency="EUR", **_CONTINUOUS_ZEROS)
    elif all(map(_FEDERAL_RESERVE_ZERO.fullmatch, tenors)):
        reader.facts["layout"] = "Federal Reserve yield curve"
        _published(cells, "Federal Reserve", currency="USD", **_CONTINUOUS_ZEROS)
        cells.others = {h: column for h, column in cells.others.items() if h in tenors}
    elif all(map(_FRED_TENOR.fullmatch, tenors)):
        reader.facts["layout"] = "FRED constant-maturity Treasury yields"
        _published(cells, "FRED", **_US_PAR_YIELDS)
    elif in_dollars and len(tenors) > 1 and all(map(_TREASURY_TENOR.fullmatch, tenors)):
        refuse_treasury_real_curve(tenors, reader)
        reader.facts["layout"] = "US Treasury par yield curve"
        _published(cells, "US Treasury", **_US_PAR_YIELDS)
        cells.date_order = "month_first"
    else:
        reader.facts["layout"] = "a tenor in each column"
    cells.unpivot(
        {heading: str(years) for heading, years in tenors.items()}, "tenor_years", "rate_pct", reader
    )


def _published(cells: Cells, publisher: str, **conventions: str) -> None:
    cells.assume(publisher, **conventions)
    cells.units["rate_pct"] = "percent"


def _heading_years(heading: str) -> float | None:
    if fred := _FRED_TENOR.fullmatch(heading):
        return int(fred[1]) / (12 if fred[2] else 1)
    if zero := _FEDERAL_RESERVE_ZERO.fullmatch(heading):
        return float(zero[1])
    if spot := _ECB_SPOT.fullmatch(heading):
        return int(spot[1] or 0) + int(spot[2] or 0) / 12
    text = re.sub(r" ?\(?%\)?$", "", plain(heading))
    return tenor_years(text) or tenor_years(f"{text}y")


def _refuse_months(texts: pl.Series, reader: FileReader) -> None:
    """Tenors without a unit are years, unless they run like 3, 6, 12, 24, which no curve in years does."""
    numbers = texts.drop_nulls().str.strip_chars().cast(pl.Float64, strict=False)
    if len(numbers) < 2 or numbers.has_nulls() or "tenor_years" in reader.source.units:
        return
    if (numbers.is_in([1.0, 2.0, 3.0, 9.0]) | (numbers % 6 == 0)).all() and (numbers % 12 == 0).any():
        raise Unreadable(
            "has tenors that seem to be months, and does not say; write them as 3M, 12M or 10Y, or give "
            "years in a column called tenor_years"
        )


YIELD_CURVE_LAYOUT = Layout(explain=_explain)
