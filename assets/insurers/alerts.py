"""Warnings on the evidence behind the PDs."""

import polars as pl

from assets.core.alerts import Alert, AlertContext
from assets.insurers.calibration_tables import PD_COEFFICIENTS, PD_COVARIATES
from assets.insurers.feeds import INSURER_EVENTS, INSURER_FINANCIALS
from assets.insurers.history_end import history_end
from assets.insurers.outliers import swamped
from assets.insurers.panel_tables import INSURER_PANEL


def _swamped(context: AlertContext) -> str | None:
    covariates = context.after.read(PD_COVARIATES, context.days)
    return swamped(covariates.filter(pl.col("as_of") == pl.col("as_of").max()))


def _stopped(context: AlertContext) -> str | None:
    financials = context.after.read(INSURER_FINANCIALS, columns=["fiscal_year", "available_on"])
    events = context.after.read(INSURER_EVENTS, columns=["event_date"])
    return history_end(financials, events, context.settings, context.days[-1])[1]


OUTLIERS = Alert(PD_COEFFICIENTS.name, "outliers", "No covariate is swamped by its outliers.", _swamped)
HISTORY_END = Alert(INSURER_PANEL.name, "history_end", "The insurer feeds have not stopped.", _stopped)
