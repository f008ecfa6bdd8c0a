"""The covariates that firms share: the macro series, and the realised default rate."""

from collections.abc import Callable

import numpy as np
import polars as pl

from assets.insurers.macro import SERIES, first_complete, macro_covariates
from assets.insurers.months import last_day
from assets.insurers.settings import PdSettings
from models.insurer_pd import Floats, Risk

Note = Callable[[str], None]


def macro_months(
    macro: pl.DataFrame,
    settings: PdSettings,
    rows: pl.DataFrame,
    names: list[str],
    countries: list[str],
    months: range,
    note: Note,
) -> tuple[range, dict[str, Floats]] | None:
    """The months from the first that has the macro covariates, and those covariates."""
    macro = macro.filter(pl.col("date") <= last_day(months[-1]))
    covariates = macro_covariates(macro, names, countries, months, settings.panel)
    wanted = np.zeros((len(countries), len(months)), bool)
    wanted[rows["country_code"].to_numpy(), rows["month"].to_numpy() - months.start] = True
    if settings.takes_what_it_can:
        if gappy := {each.series for each in covariates.values() if (wanted & ~each.known).any()}:
            note(f"left out, as macro does not cover all the firms' months: {', '.join(sorted(gappy))}")
        return months, {
            name: np.nan_to_num(each.values) for name, each in covariates.items() if each.series not in gappy
        }
    start = first_complete(covariates.values(), wanted, countries, months)
    if start is None or (macro.is_empty() and SERIES.keys() & names):
        lacking = sorted({each.series for each in covariates.values() if not each.known[:, -1].all()})
        note(
            f"there is no panel yet: macro has too little {' and '.join(lacking) or 'data'} for the firms' "
            "months; add to it, or leave its covariates out of pd.covariates"
        )
        return None
    if start:
        note(f"the panel starts on {last_day(months[start])}, the first month end with the macro covariates")
    return months[start:], {name: np.nan_to_num(each.values[:, start:]) for name, each in covariates.items()}


def default_rates(
    rows: pl.DataFrame, firms: pl.DataFrame, months: range, span: int, observed: int
) -> dict[str, Floats]:
    """The self-exciting covariates (paragraph 15), from defaults among the firms of the month end before.

    They stand still after the ``observed`` months.
    """
    default_month = firms.select(
        pl.when(risk=Risk.DEFAULT).then(pl.col("exit_month") - months.start)
    ).to_series()
    following = rows.select(month=pl.col("month") + 1, default_month=default_month[rows["firm"]])
    rates = following.group_by("month").agg(rate=pl.col("default_month").eq_missing(pl.col("month")).mean())
    by_month = pl.DataFrame({"month": range(len(months))}).join(rates, on="month", how="left").sort("month")
    windows = pl.concat_list(pl.col("rate").shift(lag) for lag in range(span))
    both = by_month.select(
        default_rate_ma=windows.list.mean(), default_rate_trend=pl.col("rate") - windows.list.mean()
    )
    held = np.minimum(np.arange(len(months)), observed - 1)
    return {series.name: series.fill_null(0).to_numpy()[held] for series in both}
