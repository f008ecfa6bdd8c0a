"""The risk of ruin, the survival curve and interest capacity by the paper's formulas."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from assets.core.results import OK, status
from models import ruin

RUINED = pl.col("status").is_in(("certain_ruin", "ruined_now"))
ASSESSED = OK | RUINED | (pl.col("status") == "bills_only")
MONTHS_PER_YEAR = 12


def reserve_process(positions: pl.DataFrame) -> ruin.ReserveProcess:
    """The process of each row; all NaN where the row's status allows no figures."""
    columns = ("reserves", "drift_per_quarter", "arrivals_per_quarter", "alpha_1", "alpha_2", "alpha_3")
    reserves, drift, *moments = positions.select(pl.when(ASSESSED).then(pl.col(columns))).to_numpy().T
    return ruin.ReserveProcess.of(reserves, drift, ruin.Moments(*moments))


def risk_of_ruin(positions: pl.DataFrame) -> pl.DataFrame:
    process = reserve_process(positions)
    worst = ruin.riskiest_point(process)
    return positions.with_columns(
        safety_index=worst.safety_index,
        ruin_probability=worst.ruin_probability,
        years_to_riskiest=worst.quarters / ruin.QUARTERS_PER_YEAR,
        ever_ruin_probability=ruin.ever_ruin_probability(process),
        one_year_ruin_probability=ruin.cumulative_ruin_probability(process, ruin.QUARTERS_PER_YEAR),
        uses_normal_limit=pl.col("alpha_3") < 0,
    )


def survival_curves(positions: pl.DataFrame, horizons_months: Iterable[int]) -> pl.DataFrame:
    """A firm whose ruin is certain in the end still has a curve: its reserves may last for years."""
    process = reserve_process(positions)

    def at(months: int) -> pl.DataFrame:
        quarters = months * ruin.QUARTERS_PER_YEAR / MONTHS_PER_YEAR
        return positions.select(
            "firm_id",
            "method",
            "status",
            horizon_months=months,
            safety_index=np.where(process.reserves < 0, np.nan, ruin.safety_index(process, quarters)),
            survival_probability=ruin.survival_probability(process, quarters),
            cumulative_ruin_probability=ruin.cumulative_ruin_probability(process, quarters),
        )

    return pl.concat(map(at, horizons_months))


def interest_capacity(positions: pl.DataFrame, targets: Iterable[float]) -> pl.DataFrame:
    """Ruin that is certain at today's interest may not be at less, so such a firm can have a capacity."""
    process = reserve_process(positions)
    capacity, certain = pl.col("capacity"), pl.col("status") == "certain_ruin"
    rows = pl.concat(
        positions.with_columns(target_ruin_probability=target, drift=ruin.required_drift(process, target))
        for target in set(targets)
    ).with_columns(capacity=(pl.col("expected_earnings_per_quarter") - pl.col("drift")).fill_nan(None))
    per_year = pl.when(capacity >= 0).then(capacity) * ruin.QUARTERS_PER_YEAR
    return rows.with_columns(
        status(
            pl.when(~certain).then("status"),
            beyond_reach=(OK | certain) & (capacity < 0),
            no_variation=certain & capacity.is_null(),
        ),
        interest_capacity_per_year=per_year,
        interest_headroom_per_year=per_year - pl.col("interest_per_quarter") * ruin.QUARTERS_PER_YEAR,
    )
