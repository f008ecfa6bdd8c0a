"""A calibration read back from its tables, so that each PD follows from published coefficients."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import polars as pl

from assets.insurers.calibration import INTERCEPT
from assets.insurers.calibration_tables import PD_COEFFICIENTS, PD_COVARIATES, PD_FITS
from assets.insurers.panel import InsurerPanel
from assets.insurers.robust import level_by_month
from assets.insurers.terms import RECENT_LEVEL
from models.insurer_pd import Floats, Model, Panel, Risk
from warehouse.table import Table

# Worst first. A probability takes the worst status of either risk at any horizon up to its own.
_STATUSES = (
    "not_converged",
    "no_history",
    "no_defaults",
    "few_defaults",
    "stale_history",
    "stale_statement",
    "extrapolated",
    "carried_forward",
    "ok",
)
WITHOUT_FIGURES = _STATUSES[:3]


@dataclass(frozen=True)
class StoredModel:
    """The model's columns are the intercept and ``names``; ``means`` are theirs. ``status`` is by horizon."""

    as_of: date
    names: list[str]
    means: Floats
    model: Model
    status: list[str]
    defaults: int = 0

    @classmethod
    def of(cls, as_of: date, read: Callable[[Table], pl.DataFrame], horizons: int) -> Self:
        """From a calibration's tables, which are empty if there was no panel to calibrate."""
        coefficients = read(PD_COEFFICIENTS)
        if coefficients.is_empty():
            nothing = np.full((horizons, 1), np.nan)
            return cls(as_of, [], np.ones(1), Model(nothing, nothing), ["no_history"] * horizons)
        used = read(PD_COVARIATES).join(coefficients, on="covariate", how="semi").sort("covariate")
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
        statuses, defaults = [_STATUSES[n] for n in worst], read(PD_FITS)["sample_defaults"][0]
        return cls(as_of, used["covariate"].to_list(), means, Model(*arrays), statuses, defaults)

    def factored(self, panel: InsurerPanel) -> Panel:
        """The panel in this model's columns. The recent level follows from the model's own recent errors."""
        factored = panel.factored(self.names)
        if panel.terms and RECENT_LEVEL in self.names:
            level = level_by_month(panel, factored, self.model.default[0], panel.terms.settings)
            factored.common[:, 1 + self.names.index(RECENT_LEVEL)] = np.tile(level, len(panel.countries))
        return factored

    def traced(self, rows: pl.DataFrame) -> pl.DataFrame:
        """``rows`` with nulls for NaN, this calibration's date, and a status.

        That is their horizon's, or the one in their column ``caution`` if it is worse.
        """
        ladder = pl.Enum(["beyond_horizons", *_STATUSES])
        by_horizon = pl.Series([*self.status, "beyond_horizons"], dtype=ladder).to_physical()
        place = (rows["horizon_months"] - 1).clip(upper_bound=len(self.status))
        own = rows["caution"].cast(ladder).to_physical().to_numpy()
        worst = ladder.categories[np.minimum(by_horizon[place].to_numpy(), own)]
        return rows.fill_nan(None).with_columns(status=worst, calibration_as_of=pl.lit(self.as_of))


def cautions(panel: InsurerPanel, life: int) -> pl.Series:
    """By row, the status that its own evidence deserves, given the ``life`` of a statement."""
    ended = panel.index("month") >= panel.observed_months
    choice = np.where(ended, 2, panel.index("age") >= life)
    return pl.Series("caution", ["ok", "stale_statement", "stale_history"])[choice]
