"""Svensson parameters as the Bundesbank, the ECB and the Federal Reserve publish them."""

import re

import polars as pl

from assets.bonds.ecb import ecb_series
from assets.bonds.layouts import bundesbank
from assets.bonds.nominal import refuse_other_than_nominal
from warehouse.reading.formats.grid import Grid
from warehouse.reading.layout import Layout
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader, Unreadable, in_source
from warehouse.reading.values.text import is_missing, mapped

_BETAS = ("beta0", "beta1", "beta2", "beta3")
_PARAMETERS = (*_BETAS, "tau1", "tau2")
_BUNDESBANK_PARAMETER = re.compile(r"BBSIS\.[DM]\.I\.ZST\.([BT])(\d)\.([A-Z]{3})\.")
_FEDERAL_RESERVE = re.compile(r"\bSVEN(Y|PY|F|1F)(\d\d|XX)\b|feds200628", re.I)
_FEDERAL_RESERVE_REAL = re.compile(r"\b(TIPS(Y|PY|F)|BKEVEN)(\d\d|XX)\b|feds200805", re.I)
_NO_TAU = -999.99  # the Federal Reserve's mark, in the years for which it fits no second hump


def _bundesbank_parameters(grid: Grid, reader: FileReader) -> Cells | None:
    if (cells := bundesbank(grid, reader)) is None:
        return None
    for key in list(cells.others):
        if not (parameter := _BUNDESBANK_PARAMETER.match(key)):
            raise Unreadable(
                f"holds the series {key}, which is no Svensson parameter; put it in market_series"
            )
        cells.take(key, {"B": "beta", "T": "tau"}[parameter[1]] + parameter[2])
        cells.assume("Bundesbank", currency=parameter[3], compounding="annual")
    cells.may_lack = set(_PARAMETERS)
    _as_published(cells, reader)
    return cells


def _explain(cells: Cells, reader: FileReader) -> None:
    signs = " ".join([reader.name, *cells.titles, *cells.others])
    if _FEDERAL_RESERVE_REAL.search(signs):
        raise Unreadable(
            "is the Federal Reserve's curve of inflation-linked (real) yields, and a government curve needs "
            "nominal yields; give feds200628.csv instead"
        )
    if ecb_series(cells, "BETA[0-3]|TAU[12]", reader):
        for code in list(cells.others):
            cells.take(code, code.lower())
        cells.assume("ECB", currency="EUR", compounding="continuous")
        cells.may_lack = set(_PARAMETERS)
        _as_published(cells, reader)
    elif not set(_PARAMETERS) & set(cells.frame.columns):
        return
    elif _FEDERAL_RESERVE.search(signs):
        _federal_reserve(cells, reader)
    else:
        refuse_other_than_nominal(cells, reader, has_rates=True)
        if "compounding" not in cells.frame or _unstated(cells.frame["compounding"]).any():
            setting = in_source('constants = { compounding = "continuous" }')
            reader.warn(
                "does not say how its rates compound, so they were read as annual, like the Bundesbank's. "
                f"The ECB's and the Federal Reserve's are continuous; add that column, or {setting}"
            )


def _federal_reserve(cells: Cells, reader: FileReader) -> None:
    reader.facts["layout"] = "Federal Reserve yield curve"
    cells.others = {
        name: column for name, column in cells.others.items() if not _FEDERAL_RESERVE.search(name)
    }
    cells.assume("Federal Reserve", currency="USD", compounding="continuous")
    cells.date_order = "month_first"
    _as_published(cells, reader)
    if set(_PARAMETERS) <= set(cells.frame.columns):
        # With no second hump its tau does nothing, so the first one stands in.
        beta3, tau2 = (_number(name) for name in ("beta3", "tau2"))
        unused = (beta3 == 0) & ((tau2 == _NO_TAU) | pl.lit(_unstated(cells.frame["tau2"])))
        cells.frame = cells.frame.with_columns(tau2=pl.when(unused).then("tau1").otherwise("tau2"))


def _as_published(cells: Cells, reader: FileReader) -> None:
    """Betas are in percent however small they are, and a holiday has a row without values."""
    cells.units |= dict.fromkeys(_BETAS, "percent")
    if given := [name for name in _PARAMETERS if name in cells.frame]:
        cells.drop_empty(given, reader)


def _unstated(cells: pl.Series) -> pl.Series:
    return mapped(cells, is_missing, pl.Boolean).fill_null(True)


def _number(name: str) -> pl.Expr:
    return pl.col(name).str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)


SVENSSON_LAYOUT = Layout(whole_sheet=_bundesbank_parameters, explain=_explain)
