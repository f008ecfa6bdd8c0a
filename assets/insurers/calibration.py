"""Calibrate a panel, and lay the result out as tables."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from assets.insurers.calibration_tables import (
    PD_COEFFICIENTS,
    PD_COVARIATES,
    PD_CURVES,
    PD_FITS,
    PD_SMC_STEPS,
)
from assets.insurers.macro import expanded
from assets.insurers.months import last_day, month_number
from assets.insurers.panel import InsurerPanel
from assets.insurers.settings import PdSettings
from models.insurer_pd import Fit, Options, Risk, SmcOptions, calibrate
from warehouse.settings import Settings
from warehouse.table import Table

INTERCEPT = "intercept"

_CONSTANT = 1e-12  # a spread this small beside the values themselves is rounding
_CAUTIONS = {
    "no_history": "no month has passed since the panel began, so nothing can be fitted yet",
    "no_events": "the sample has no such exit, so its intensity is zero",
    "not_converged": "the fit did not converge at {horizons}, which get no figures (see pd_fits); lower "
    "pd.prior_sd, use fewer pd.covariates or raise pd.fit.max_iterations",
    "carried_forward": "no event at {horizons}, so the nearest fit is carried forward",
    "extrapolated": "too little history for {horizons}, which are flagged as extrapolated",
}


def calibration_date(settings: Settings, day: date) -> date:
    """The latest scheduled month end by ``day``. Until the calendar has had one, each month calibrates."""
    month = month_number(day)
    scheduled = month - (month + 1) % settings[PdSettings].recalibrate_months
    return last_day(scheduled) if scheduled >= month_number(settings.calendar.start) else day


@dataclass(frozen=True)
class Calibration:
    """``covariates`` is pd_covariates; the fits' columns are ``names``."""

    method: str
    covariates: pl.DataFrame
    names: list[str]
    fits: dict[str, Fit]

    def tables(self) -> dict[Table, pl.DataFrame]:
        parts = [self._tables_of(risk, fit) for risk, fit in self.fits.items()]
        return {PD_COVARIATES: self.covariates} | {
            table: pl.concat([part[table] for part in parts], how="diagonal_relaxed") for table in parts[0]
        }

    def notes(self) -> Iterator[str]:
        for status, why in (("constant", "constant"), ("missing", "wholly missing")):
            if dropped := self.covariates.filter(status=status)["covariate"].to_list():
                yield f"dropped as {why} in the sample: {', '.join(dropped)}"
        for risk, fit in self.fits.items():
            for status, caution in _CAUTIONS.items():
                if len(found := np.flatnonzero(fit.status == status) + 1):
                    horizons = f"{len(found)} of the horizons from {found[0]} to {found[-1]} months"
                    yield f"{risk.replace('_', ' ')}: {caution.format(horizons=horizons)}"

    def _tables_of(self, risk: str, fit: Fit) -> dict[Table, pl.DataFrame]:
        horizons, width = fit.coefficients.shape
        lower, upper = fit.band()
        coefficients = {
            "covariate": self.names * horizons,
            "horizon_months": np.repeat(np.arange(1, horizons + 1), width),
            "coefficient": fit.coefficients.ravel(),
            "standard_error": fit.standard_errors.ravel(),
            "lower_90": lower.ravel(),
            "upper_90": upper.ravel(),
            "status": np.repeat(fit.status, width).tolist(),
        }
        fits = [
            asdict(each) | {"method": self.method, "converged": each.status == "ok"}
            for each in fit.diagnostics
        ]
        curves = [] if fit.curves is None else zip(self.names, *fit.curves.T.tolist(), strict=True)
        frames = {
            PD_COEFFICIENTS: pl.DataFrame(coefficients, nan_to_null=True),
            PD_FITS: PD_FITS.frame(fits),
            PD_CURVES: PD_CURVES.frame([dict(zip(PD_CURVES.names[2:], row, strict=True)) for row in curves]),
            PD_SMC_STEPS: PD_SMC_STEPS.frame([asdict(step) for step in fit.smc_steps]),
        }
        return {table: frame.with_columns(risk=pl.lit(risk)) for table, frame in frames.items()}


def calibrated(panel: InsurerPanel, settings: PdSettings, **arguments: Any) -> Calibration:
    """Both risks, on the covariates that vary. ``arguments`` go to ``calibrate``."""
    covariates = described(panel)
    names = covariates.filter(status="ok")["covariate"].to_list()
    factored, chosen = panel.factored(names), options(settings, names, panel.countries)
    # The matrix products are too small to gain from threads, which stall when the machine is busy.
    with threadpool_limits(1, "blas"):
        fits = {risk.name.lower(): calibrate(factored, risk, chosen, **arguments) for risk in Risk}
    return Calibration(settings.method, covariates, [INTERCEPT, *names], fits)


def options(settings: PdSettings, names: list[str], countries: list[str]) -> Options:
    signs = {
        1 + names.index(column): sign
        for sign, constrained in ((-1, settings.fit.non_positive), (1, settings.fit.non_negative))
        for name in constrained
        for column in expanded(name, countries)
        if column in names
    }
    return Options(
        method=settings.method,
        horizons=settings.horizons,
        prior_sd=settings.prior_sd,
        signs=signs,
        smc=SmcOptions(**settings.smc.model_dump()),
        **settings.fit.model_dump(exclude={"non_positive", "non_negative"}),
    )


def described(panel: InsurerPanel) -> pl.DataFrame:
    """pd_covariates."""
    rows = []
    for name in panel.names:
        row: dict[str, object] = {"covariate": name, "status": "missing"}
        if (values := panel.values(name)) is not None:
            varies = np.ptp(values) > _CONSTANT * np.abs(values).max()
            row |= asdict(panel.own[name].treatment) if name in panel.own else {}
            row |= {
                "mean": values.mean(),
                "standard_deviation": values.std(),
                "status": "ok" if varies else "constant",
            }
        rows.append(row)
    return PD_COVARIATES.frame(rows)


def sample_notes(panel: InsurerPanel) -> Iterator[str]:
    imputed = {name: int(each.imputed.sum()) for name, each in panel.own.items() if each.imputed.any()}
    if imputed:
        counts = ", ".join(f"{name} in {count:,}" for name, count in imputed.items())
        yield f"of {panel.rows.height:,} firm-months, a median stands in for {counts}"
    if doubtful := panel.firms["needs_review"].sum():
        yield f"{doubtful:,} exits without an outcome may be defaults: see needs_review in insurer_exits"
