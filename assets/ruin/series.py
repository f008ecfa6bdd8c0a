"""The route from quarterly reports: fits in chunks of firms, laid out as frames."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from assets.core.progress import Progress
from assets.core.step import Mapper
from assets.ruin.reports import Reports
from assets.ruin.settings import RuinSettings
from models.ruin import QUARTERS_PER_YEAR, SeriesFit, fit_earnings

_FIRMS_PER_CHUNK = 500
_CHUNKS_PER_WAVE = 16  # handed to the mapper together, between two reports of progress


@dataclass(frozen=True)
class Estimates:
    """Rows for the fitted firms: one each, one for each series, and one of the paper's moments."""

    firms: pl.DataFrame
    series: pl.DataFrame
    moments: pl.DataFrame


def estimate_series(reports: Reports, settings: RuinSettings, mapper: Mapper, show: Progress) -> Estimates:
    fitted = np.flatnonzero((reports.firms["status"] == "ok").to_numpy())
    chunks = [
        Reports(reports.firms.select("firm_id")[rows], reports.sales[rows], reports.ebit[rows])
        for rows in np.split(fitted, range(_FIRMS_PER_CHUNK, len(fitted), _FIRMS_PER_CHUNK))
    ]
    parts: list[Estimates] = []
    for start in range(0, len(chunks), _CHUNKS_PER_WAVE):
        parts += mapper(partial(_estimate, settings), chunks[start : start + _CHUNKS_PER_WAVE])
        show(len(parts), len(chunks))
    return Estimates(*map(pl.concat, zip(*(vars(part).values() for part in parts), strict=True)))


def _estimate(settings: RuinSettings, chunk: Reports) -> Estimates:
    fit = fit_earnings(chunk.sales, chunk.ebit, settings)
    cost = fit.fixed_cost
    series = {"variable_profit": fit.variable_profit, "ebit": fit.ebit}
    firms = chunk.firms.with_columns(
        expected_earnings_per_quarter=fit.expected_earnings,
        fixed_cost_per_quarter=cost.path[:, -1],
        fixed_cost_growth=cost.growth * QUARTERS_PER_YEAR,
        fixed_cost_windows=cost.windows,
        flag_no_fixed_cost=cost.windows < settings.min_fixed_cost_windows,
        flag_fixed_cost_capped=cost.is_capped,
        flag_one_off=fit.ebit.has_outlier(settings.one_off_sd),
        flag_not_white=np.any(
            [one.arma.q_p_value < settings.significance for one in series.values()], axis=0
        ),
    )
    return Estimates(
        firms,
        pl.concat(
            chunk.firms.with_columns(series=pl.lit(name), **_fit_columns(one, settings.significance))
            for name, one in series.items()
        ),
        chunk.firms.with_columns(method=pl.lit("vinso"), **vars(fit.published_moments())),
    )


def _fit_columns(fit: SeriesFit, significance: float) -> dict[str, np.ndarray]:
    arma = dict(vars(fit.arma))
    coefficients = dict(zip(("ar_1", "ar_2", "ma_1", "ma_2"), arma.pop("coefficients").T, strict=True))
    return {
        "level": fit.trend.level,
        "trend_per_quarter": fit.trend.slope,
        "trend_p_value": fit.trend.trend_p_value,
        "has_quarter_effects": fit.trend.has_quarter_effects,
        "quarter_effects_p_value": fit.trend.quarter_effects_p_value,
        **arma,
        **coefficients,
        "psi_sum": fit.psi_sum,
        "psi_squared_sum": fit.psi_squared_sum,
        "psi_cubed_sum": fit.psi_cubed_sum,
        "is_white": ~(fit.arma.q_p_value < significance),
    }
