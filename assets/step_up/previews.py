"""The plots of the step-up family's assets in Dagster."""

import polars as pl

from assets.report.plots import Plot, highest, mean_by
from assets.step_up.tables import STEP_UP_ROBUSTNESS, STEP_UP_VALUES

_VALUE = pl.col("theoretical_value")

VALUES = Plot(STEP_UP_VALUES, "Highest theoretical values (per 100)", highest("bond_id", _VALUE))
ROBUSTNESS = Plot(STEP_UP_ROBUSTNESS, "Mean theoretical value (per 100)", mean_by("specification", _VALUE))
