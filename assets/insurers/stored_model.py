"""A calibration read back from its tables, so that each PD follows from published coefficients."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import polars as pl

from assets.insurers.calibration import INTERCEPT
from models.insurer_pd import Floats, Model, Risk

# Worst first. A probability takes the worst status of either risk at any horizon up to its own.
_STATUSES = ("not_converged", "no_history", "no_defaults", "extrapolated", "carried_forward", "ok")
WITHOUT_FIGURES = _STATUSES[:2]


@dataclass(frozen=True)
class StoredModel:
    """The model's columns are the intercept and ``names``; ``means`` are theirs. ``status`` is by horizon."""

    as_of: date
    names: list[str]
    means: Floats
    model: Model
    status: list[str]

    @classmethod
    def of(cls, as_of: date, coefficients: pl.DataFrame, covariates: pl.DataFrame, horizons: int) -> Self:
        """From pd_coefficients and pd_covariates, which are empty if there was no panel to calibrate."""
        if coefficients.is_empty():
            nothing = np.full((horizons, 1), np.nan)
            return cls(as_of, [], np.ones(1), Model(nothing, nothing), ["no_history"] * horizons)
        used = covariates.filter(status="ok").sort("covariate")
        ordered = coefficients.sort("horizon_months", pl.col("covariate") != INTERCEPT, "covariate")
        arrays, ranks = [], []
        for risk in Risk:
            own = ordered.filter(risk=risk.name.lower())
            values = own["coefficient"].to_numpy(writable=True).reshape(horizons, -1)
            status = own.filter(covariate=INTERCEPT)["status"]
            if status[0] == "no_events":
                values[:, 0], values[:, 1:] = -np.inf, 0
                status = status.replace("no_events", "no_defaults" if risk == Risk.DEFAULT else "ok")
            arrays.append(values)
            ranks.append([_STATUSES.index(each) for each in status])
        worst = np.minimum.accumulate(np.min(ranks, axis=0))
        for values in arrays:
            values[worst < len(WITHOUT_FIGURES)] = np.nan
        means = np.append(1, used["mean"].to_numpy())
        return cls(as_of, used["covariate"].to_list(), means, Model(*arrays), [_STATUSES[n] for n in worst])

    def traced(self, rows: pl.DataFrame) -> pl.DataFrame:
        """``rows`` with nulls for NaN, this calibration's date, and the status of their horizon."""
        status = pl.Series("status", [*self.status, "beyond_horizons"])
        place = (rows["horizon_months"] - 1).clip(upper_bound=len(self.status))
        return rows.fill_nan(None).with_columns(status[place], calibration_as_of=pl.lit(self.as_of))
