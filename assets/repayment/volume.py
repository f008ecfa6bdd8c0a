"""The volume regressions of the sectors, and the series that they adjust."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from assets.core.results import OK
from assets.repayment.quarters import quarter_end
from assets.repayment.settings import RepaymentSettings
from assets.repayment.tables import VOLUME_COEFFICIENTS, VOLUME_REGRESSIONS
from assets.repayment.variables import FROM_TERMS, NUMBERS, QUARTERLY, covered
from models.fixed_income.arrays import Floats
from models.repayment import VolumeFit, borrowed_adjustment, fit_volume
from warehouse.errors import CreditmillError

_ADJUSTED = "volume_adjusted_compound_probability"
_STATISTICS = ("degrees_of_freedom", "r_squared", "f", "f_p_value", "standard_error_of_estimate")


@dataclass(frozen=True)
class VolumeAdjustment:
    quarters: pl.DataFrame
    regressions: pl.DataFrame
    coefficients: pl.DataFrame


class _Sector:
    """One sector's quarters, and its own regression if it can have one."""

    def __init__(self, name: str, quarters: pl.DataFrame, settings: RepaymentSettings) -> None:
        self.name, self.quarters = name, quarters
        whole = quarters.filter("is_complete").drop_nulls(["compound_probability", "log_volume"])
        self.variables = covered(whole, QUARTERLY, settings.min_variable_coverage)
        sample = whole.drop_nulls(self.variables)
        self.fit: VolumeFit | None = None
        self.obstacle = "too_few_quarters" if quarters["log_volume"].count() else "no_volume"
        if sample.height >= max(settings.min_quarters, settings.min_degrees_of_freedom + 2):
            self.obstacle = "constant_volume"
            self.fit = fit_volume(
                sample["compound_probability"].to_numpy(),
                sample["log_volume"].to_numpy(),
                self._quality(sample),
                min_t=settings.min_t,
                min_degrees_of_freedom=settings.min_degrees_of_freedom,
            )

    @property
    def can_lend(self) -> bool:
        return self.fit is not None and not FROM_TERMS.issuperset(self.variables)

    def adjust(self, donor: "_Sector | None") -> VolumeAdjustment:
        """By its own fit, unless it lacks quality variables and there is a donor."""
        summary: dict[str, Any] = {"sector": self.name, "status": "ok"}
        coefficients = []
        if donor and donor.fit and not self.can_lend and self.obstacle != "no_volume":
            summary |= {"volume_coefficient": donor.fit.volume_coefficient, "borrowed_from": donor.name}
            compound = self.quarters["compound_probability"].to_numpy()
            acting = np.where(np.isnan(compound), np.nan, self.quarters["log_volume"].to_numpy())
            adjusted = borrowed_adjustment(compound, acting, donor.fit.volume_coefficient)
            done, undone = "borrowed", "no_volume"
        elif self.fit:
            fitted = self.fit.regression
            summary |= {name: getattr(fitted, name) for name in _STATISTICS}
            summary |= {"volume_coefficient": self.fit.volume_coefficient, "quarters": fitted.observations}
            names = ["intercept", "log_volume", *(self.variables[column] for column in self.fit.kept)]
            coefficients = [
                {"sector": self.name, "variable": name, "variable_number": NUMBERS[name]}
                | {"coefficient": coefficient, "standard_error": error, "t": t}
                for name, coefficient, error, t in zip(
                    names, fitted.coefficients, fitted.standard_errors, fitted.t, strict=True
                )
            ]
            adjusted = self.fit.adjusted(self._quality(self.quarters))
            done, undone = "fitted", "no_quality_variables"
        else:
            summary["status"] = done = undone = self.obstacle
            adjusted = np.full(self.quarters.height, np.nan)
        quarters = self.quarters.with_columns(
            pl.when(OK).then(pl.Series(adjusted, nan_to_null=True)).alias(_ADJUSTED),
            volume_status=pl.when(OK)
            .then(pl.Series(np.where(np.isnan(adjusted), undone, done)))
            .otherwise("status"),
        )
        return VolumeAdjustment(
            quarters, VOLUME_REGRESSIONS.frame([summary]), VOLUME_COEFFICIENTS.frame(list(coefficients))
        )

    def _quality(self, quarters: pl.DataFrame) -> Floats:
        return quarters.select(self.variables).to_numpy()


def adjust_for_volume(
    quarters: pl.DataFrame, series: pl.DataFrame, settings: RepaymentSettings
) -> VolumeAdjustment:
    """``quarters`` with the adjusted series. A sector that lacks quality variables borrows a coefficient."""
    quarters = quarters.join(
        _lagged_volume(series, settings), on="quarter", how="left", maintain_order="left"
    )
    sectors = [
        _Sector(name, own, settings) for (name,), own in quarters.partition_by("sector", as_dict=True).items()
    ]
    wanted = settings.volume_donor_sector
    donor = max(
        (sector for sector in sectors if sector.can_lend and wanted in (None, sector.name)),
        key=lambda sector: float(sector.quarters["observations"].sum()),
        default=None,
    )
    parts = [sector.adjust(donor) for sector in sectors]
    nothing = quarters.clear().with_columns(
        pl.lit(None, pl.Float64).alias(_ADJUSTED), volume_status=pl.lit("")
    )
    return VolumeAdjustment(
        pl.concat([nothing, *(part.quarters for part in parts)]),
        pl.concat([VOLUME_REGRESSIONS.empty(), *(part.regressions for part in parts)]),
        pl.concat([VOLUME_COEFFICIENTS.empty(), *(part.coefficients for part in parts)]),
    )


def _lagged_volume(series: pl.DataFrame, settings: RepaymentSettings) -> pl.DataFrame:
    """Each quarter's last observation, dated by the quarter on which it acts."""
    volume = series.filter(series=settings.volume_series).sort("date")
    for row in volume.filter(pl.col("value") <= 0).head(1).to_dicts():
        raise CreditmillError(
            f"market_series/{row['source_file']}, row {row['source_row']}, column value: "
            f"{settings.volume_series} is {row['value']:g}, which has no logarithm; correct or remove the row"
        )
    acts_on = quarter_end(pl.col("date").dt.offset_by(f"{settings.volume_lag_quarters}q"))
    dated = volume.select(quarter=acts_on, lagged_volume="value", log_volume=pl.col("value").log())
    return dated.unique("quarter", keep="last")
