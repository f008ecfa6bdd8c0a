"""Firm covariates from the statements, winsorised and imputed (the paper's paragraphs 14 and 16)."""

import re
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import polars as pl
from numpy.typing import NDArray

from assets.insurers.feeds import INSURER_FINANCIALS
from assets.insurers.settings import PAPER_COVARIATES
from models.insurer_pd import Floats
from warehouse.errors import CreditmillError
from warehouse.feed import SOURCE


def _positive(amount: pl.Expr) -> pl.Expr:
    return pl.when(amount > 0).then(amount)


_ASSETS = _positive(pl.col("total_assets"))
_BORROWINGS = pl.col("long_term_borrowings")
_BORROWS = (_BORROWINGS >= 0).fill_null(False)
_LIABILITIES = _positive(pl.col("total_liabilities_and_surplus") - pl.col("capital_and_surplus"))
_RATIOS = {
    "liquidity": (_positive(pl.col("liquid_assets")) / _ASSETS).log(),
    "profitability": pl.col("profit_before_tax") / _ASSETS,
    "debt_position": pl.when(_BORROWS).then(_BORROWINGS / _LIABILITIES),
    "relative_size": _ASSETS.log(),
    "has_debt_position": _BORROWS.cast(pl.Float64),
}


@dataclass(frozen=True)
class Treatment:
    """What a calibration fixes, and scoring reuses."""

    floor: float | None
    cap: float | None
    median: float


@dataclass(frozen=True)
class FirmCovariate:
    """By row: ``raw`` has NaN where missing; the treated ``values`` are ``own`` + the month's ``shift``."""

    raw: Floats
    values: Floats
    imputed: NDArray[np.bool_]
    treatment: Treatment
    own: Floats
    shift: Floats


def is_firm_covariate(name: str) -> bool:
    return name in _RATIOS or name not in PAPER_COVARIATES


def check_names(names: tuple[str, ...], financials: pl.DataFrame) -> None:
    """Each name is one of the paper's or a numeric column of the statements, and not both."""
    labels = {*INSURER_FINANCIALS.key, "available_on", *(column.name for column in SOURCE)}
    columns = [name for name in financials.columns if name not in labels]
    for name in names:
        if name in PAPER_COVARIATES and name in columns:
            raise CreditmillError(
                f"{name} is both a covariate that creditmill computes and a column of insurer_financials; "
                "rename the column, and list the one you mean in pd.covariates"
            )
        if "short_rate" in names and re.fullmatch("short_rate_[a-z]{2}", name):
            raise CreditmillError(
                f"pd.covariates names {name}, which is how short_rate names a country's rate; "
                "leave it out, or give your own column another name"
            )
        if name not in PAPER_COVARIATES and name not in columns:
            [nearest] = get_close_matches(name, [*columns, *PAPER_COVARIATES], n=1, cutoff=0)
            raise CreditmillError(
                f"pd.covariates names {name}, which no file of insurer_financials has; "
                f"the nearest is {nearest}"
            )


def firm_covariate(
    name: str, financials: pl.DataFrame, rows: pl.DataFrame, months: int, rule: Treatment | float
) -> FirmCovariate | None:
    """None if it is wholly missing. ``rule`` is a stored treatment, or the percentile for a new one."""
    statement, month = rows["statement"].to_numpy().astype(np.intp), rows["month"].to_numpy()

    def by_row(quantity: pl.Expr) -> Floats:
        return _finite(financials, quantity).take(statement)

    raw = level = by_row(_quantity(name, financials))
    shift = np.zeros(months)
    if name == "relative_size":
        sizes = pl.DataFrame({"month": month, "assets": by_row(_ASSETS)}, nan_to_null=True)
        medians = sizes.drop_nulls().group_by("month").agg(pl.col("assets").median().log())
        shift[medians["month"].to_numpy()] = -medians["assets"].to_numpy()
        raw = level + shift[month]
    missing = np.isnan(raw)
    if not isinstance(rule, Treatment):
        if missing.all():
            return None
        rule = _treatment(raw[~missing], rule)
    values = np.clip(raw, rule.floor, rule.cap)
    debtless = (
        by_row(_RATIOS["has_debt_position"]) == 0 if name == "debt_position" else np.zeros_like(missing)
    )
    imputed = missing & ~debtless
    if imputed.any():
        known = rows.select("country_code", "month", value=pl.Series(values, nan_to_null=True))
        median = pl.col("value").median().over("country_code", "month").fill_null(rule.median)
        values = np.where(imputed, known.select(median).to_series().to_numpy(), values)
    values[debtless] = 0
    own = np.where(values == raw, level, values - shift[month]) if shift.any() else values
    return FirmCovariate(raw, values, imputed, rule, own, shift)


def by_statement(name: str, financials: pl.DataFrame) -> Floats:
    """A covariate before any treatment, with NaN where it is missing. Size is not yet relative."""
    values = _finite(financials, _quantity(name, financials))
    if name == "debt_position":
        return np.where(_finite(financials, _RATIOS["has_debt_position"]) == 0, 0, values)
    return values


def _quantity(name: str, financials: pl.DataFrame) -> pl.Expr:
    return _RATIOS.get(name, pl.lit(financials.get_column(name, default=None)))


def _finite(financials: pl.DataFrame, quantity: pl.Expr) -> Floats:
    return financials.select(pl.when(quantity.is_finite()).then(quantity)).to_series().to_numpy()


def _treatment(known: Floats, percentile: float) -> Treatment:
    """A dummy is not winsorised."""
    floor, median, cap = map(float, np.percentile(known, [percentile, 50, 100 - percentile]))
    return (
        Treatment(None, None, median)
        if ((known == 0) | (known == 1)).all()
        else Treatment(floor, cap, median)
    )
