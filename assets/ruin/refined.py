"""The risk of ruin, the survival curve and interest capacity that follow from the forecast of earnings."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import polars as pl

from assets.core.results import status
from assets.ruin.forecasts import MONTHS_PER_QUARTER, reserve_outlook
from assets.ruin.settings import RuinSettings
from models.ruin import QUARTERS_PER_YEAR, index_for


def risk_and_curves(
    positions: pl.DataFrame, horizons_months: Sequence[int], settings: RuinSettings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Reserves are seen at quarters' ends, so a horizon is rounded up to one."""
    outlook, span = reserve_outlook(positions, settings), _span(settings)
    quarter_of = {months: ceil(months / MONTHS_PER_QUARTER) for months in horizons_months}
    needed = sorted({QUARTERS_PER_YEAR, span, *(each for each in quarter_of.values() if each <= span)})
    ruined_by = dict(zip(needed, outlook.ruined_by(needed).T, strict=True))
    below_zero = outlook.below_zero(span)
    risk = positions.with_columns(
        safety_index=index_for(below_zero.max(axis=1)),
        ruin_probability=below_zero.max(axis=1),
        years_to_riskiest=(below_zero.argmax(axis=1) + 1) / QUARTERS_PER_YEAR,
        ever_ruin_probability=ruined_by[span],
        one_year_ruin_probability=ruined_by[QUARTERS_PER_YEAR],
        uses_normal_limit=False,
    )

    def at(months: int, quarter: int) -> pl.DataFrame:
        rows = positions.select("firm_id", "method", "status", horizon_months=months)
        if quarter > span:
            return rows.with_columns(status=pl.lit("beyond_forecast"))
        return rows.with_columns(
            safety_index=index_for(below_zero[:, quarter - 1]),
            survival_probability=1 - below_zero[:, quarter - 1],
            cumulative_ruin_probability=ruined_by[quarter],
        )

    return risk, pl.concat([at(*horizon) for horizon in quarter_of.items()], how="diagonal")


def interest_capacity(positions: pl.DataFrame, settings: RuinSettings) -> pl.DataFrame:
    """At the riskiest point, as the paper has it and as ``status`` describes, and within a year."""
    outlook = reserve_outlook(positions, settings)
    rows = pl.concat(
        positions.with_columns(
            target_ruin_probability=target,
            at_riskiest=outlook.interest_capacity(target, _span(settings)),
            in_a_year=outlook.one_year_interest_capacity(target),
        )
        for target in set(settings.target_ruin_probabilities)
    )
    at_riskiest, in_a_year = (
        pl.when(pl.col(name) >= 0).then(name) * QUARTERS_PER_YEAR for name in ("at_riskiest", "in_a_year")
    )
    interest = pl.col("interest_per_quarter") * QUARTERS_PER_YEAR
    return rows.with_columns(
        status(beyond_reach=at_riskiest.is_null()),
        interest_capacity_per_year=at_riskiest,
        interest_headroom_per_year=at_riskiest - interest,
        one_year_capacity_per_year=in_a_year,
        one_year_headroom_per_year=in_a_year - interest,
    )


def survival(positions: pl.DataFrame, settings: RuinSettings) -> tuple[list[np.ndarray], np.ndarray]:
    """What a valuation needs: survival now and at each year's end, and at the riskiest point."""
    alive = 1 - reserve_outlook(positions, settings).below_zero(_span(settings))
    years = alive[:, QUARTERS_PER_YEAR - 1 :: QUARTERS_PER_YEAR].T[: settings.valuation_years]
    return [np.ones(len(alive)), *years], alive.min(axis=1)


def _span(settings: RuinSettings) -> int:
    return settings.forecast_years * QUARTERS_PER_YEAR
