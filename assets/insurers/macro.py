"""The macro covariates of each country and month end (the paper's paragraphs 13 and 16a)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from assets.insurers.months import last_day, month_of
from assets.insurers.settings import PanelSettings
from models.insurer_pd import Floats
from warehouse.errors import CreditmillError

SERIES = {"short_rate": "short_rate_pct", "stock_return": "stock_index", "financial_dtd": "financial_dtd"}


@dataclass(frozen=True)
class MacroCovariate:
    """By country and month, NaN where unknown. It comes from the ``levels`` of the feed's ``series``."""

    series: str
    levels: Floats
    values: Floats

    @property
    def known(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.values)


def expanded(name: str, countries: Sequence[str]) -> list[str]:
    """The short rate has a column for each country."""
    return [f"{name}_{country.lower()}" for country in countries] if name == "short_rate" else [name]


def with_computed_dtd(macro: pl.DataFrame, country_dtd: pl.DataFrame) -> pl.DataFrame:
    """Adds the median from equities for each country that has no financial_dtd of its own."""
    computed = country_dtd.join(macro.drop_nulls("financial_dtd"), on="country", how="anti")
    return pl.concat([macro, computed.select("country", "financial_dtd", date="month")], how="diagonal")


def macro_covariates(
    macro: pl.DataFrame, names: Collection[str], countries: Sequence[str], months: range, rules: PanelSettings
) -> dict[str, MacroCovariate]:
    """Those of ``names`` whose series has any value; the rest are wholly missing."""
    span = rules.stock_return_months
    found = {}
    for name, series in SERIES.items():
        valid = macro.filter(pl.col("country").is_in(countries)).drop_nulls(series)
        if name not in names or valid.is_empty():
            continue
        levels = _month_ends(valid, series, countries, range(months.start - span, months.stop), rules)
        values = levels[:, span:] / levels[:, :-span] - 1 if name == "stock_return" else levels[:, span:]
        if name != "short_rate":
            found[name] = MacroCovariate(series, levels[:, span:], values)
            continue
        for n, column in enumerate(expanded(name, countries)):
            if countries[n] in valid["country"]:
                at_home = np.arange(len(countries))[:, None] == n
                found[column] = MacroCovariate(series, levels[:, span:], np.where(at_home, values, 0.0))
    return found


def first_complete(
    covariates: Collection[MacroCovariate], wanted: NDArray[np.bool_], countries: Sequence[str], months: range
) -> int | None:
    """The first month in which each country with firms (``wanted``) has every covariate.

    A later gap is an error, and so is a series that one country lacks altogether. A series that has
    begun, but is still too short for its covariate, is waited for.
    """
    complete = wanted.any(axis=0)
    for covariate in covariates:
        complete &= (covariate.known | ~wanted).all(axis=0)
    start = int(complete.argmax()) if complete.any() else None
    for covariate in covariates:
        lacking = wanted & ~covariate.known
        if start is not None:
            lacking[:, :start] = False
        elif covariate.known.any():
            lacking[~np.isnan(covariate.levels[:, -1])] = False
        else:
            continue
        if lacking.any():
            country = int(lacking.any(axis=1).argmax())
            first, last = (last_day(months[n]) for n in np.flatnonzero(lacking[country])[[0, -1]])
            raise CreditmillError(
                f"the macro series {covariate.series} of {countries[country]} has a gap longer than "
                f"pd.panel.macro_gap_months, which leaves month ends from {first} to {last} without a "
                "covariate; add the values, or leave that covariate out of pd.covariates"
            )
    return start


def _month_ends(
    valid: pl.DataFrame, series: str, countries: Sequence[str], months: range, rules: PanelSettings
) -> Floats:
    """Each month's last value, carried over short gaps."""
    observed = valid.sort("date").select("country", series, month=month_of(pl.col("date")))
    grid = pl.DataFrame({"country": countries}).join(pl.DataFrame({"month": months}), how="cross")
    filled = grid.sort("country", "month").join_asof(
        observed, on="month", by="country", tolerance=rules.macro_gap_months, check_sortedness=False
    )
    return filled[series].to_numpy().reshape(len(countries), len(months))
