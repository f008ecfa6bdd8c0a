"""Calibrate a panel, and lay the result out as tables."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from assets.core.step import Mapper, local_map
from assets.core.threads import one_blas_thread
from assets.insurers.calibration_tables import (
    PD_COEFFICIENTS,
    PD_COVARIATES,
    PD_CURVES,
    PD_FITS,
    PD_SMC_STEPS,
)
from assets.insurers.macro import expanded
from assets.insurers.months import last_day, month_number
from assets.insurers.outliers import outlier_share, swamped
from assets.insurers.panel import InsurerPanel
from assets.insurers.robust import level_weights, robust_fits
from assets.insurers.settings import PdSettings
from assets.insurers.terms import RECENT_LEVEL, Terms
from models.insurer_pd import Fit, Floats, Options, Risk, SmcOptions, calibrate
from warehouse.settings import Settings
from warehouse.table import Table

INTERCEPT = "intercept"

_CONSTANT = 1e-12  # a spread this small beside the values themselves is rounding
_WITH_FIGURES = ("ok", "extrapolated", "carried_forward")
_UNSUPPORTED = 'cannot be relied on; pd.model = "robust" has a prior for this'
_DROPPED = {
    "constant": "constant in the sample",
    "missing": "wholly missing in the sample",
    "unproven": "not shown to help in earlier years (pd.robust.keep_common overrides this)",
}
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
    """``covariates`` is pd_covariates; the fits' columns are ``names``.

    ``defaults`` counts the firms whose default the fit saw. ``level`` is the recent level's coefficient by
    horizon, which is set and not fitted.
    """

    settings: PdSettings
    covariates: pl.DataFrame
    names: list[str]
    fits: dict[str, Fit]
    defaults: int
    level: Floats | None = None

    @property
    def has_few_defaults(self) -> bool:
        return self.defaults < self.settings.fit.min_defaults

    def tables(self) -> dict[Table, pl.DataFrame]:
        parts = [self._tables_of(risk, fit) for risk, fit in self.fits.items()]
        return {PD_COVARIATES: self.covariates} | {
            table: pl.concat([part[table] for part in parts], how="diagonal_relaxed") for table in parts[0]
        }

    def notes(self) -> Iterator[str]:
        for status, why in _DROPPED.items():
            if dropped := self.covariates.filter(status=status)["covariate"].to_list():
                yield f"dropped as {why}: {', '.join(dropped)}"
        if warning := swamped(self.covariates):
            yield warning
        if self.has_few_defaults:
            leaning = "lean on the prior in pd.robust" if self.level is not None else _UNSUPPORTED
            yield (
                f"few defaults: the fit saw {self.defaults}, and a rating needs "
                f"{self.settings.fit.min_defaults}, so the PDs {leaning}"
            )
        for risk, fit in self.fits.items():
            for status, caution in _CAUTIONS.items():
                if len(found := np.flatnonzero(fit.status == status) + 1):
                    horizons = f"{len(found)} of the horizons from {found[0]} to {found[-1]} months"
                    yield f"{risk.replace('_', ' ')}: {caution.format(horizons=horizons)}"

    def _tables_of(self, risk: str, fit: Fit) -> dict[Table, pl.DataFrame]:
        horizons, width = fit.coefficients.shape
        lower, upper = fit.band()
        few = risk == "default" and self.has_few_defaults
        status = np.where(few & np.isin(fit.status, _WITH_FIGURES), "few_defaults", fit.status)
        coefficients = {
            "covariate": self.names * horizons,
            "horizon_months": np.repeat(np.arange(1, horizons + 1), width),
            "coefficient": fit.coefficients.ravel(),
            "standard_error": fit.standard_errors.ravel(),
            "lower_90": lower.ravel(),
            "upper_90": upper.ravel(),
            "status": np.repeat(status, width).tolist(),
        }
        fits = [
            asdict(each)
            | {"model": self.settings.model, "method": self.settings.method, "sample_defaults": self.defaults}
            | {"converged": each.status == "ok"}
            | ({"status": "few_defaults"} if few and each.status == "ok" else {})
            for each in fit.diagnostics
        ]
        curves = [] if fit.curves is None else zip(self.names, *fit.curves.T.tolist(), strict=True)
        frames = {
            PD_COEFFICIENTS: pl.DataFrame(coefficients, nan_to_null=True),
            PD_FITS: PD_FITS.frame(fits),
            PD_CURVES: PD_CURVES.frame([dict(zip(PD_CURVES.names[2:], row, strict=True)) for row in curves]),
            PD_SMC_STEPS: PD_SMC_STEPS.frame([asdict(step) for step in fit.smc_steps]),
        }
        if self.level is not None:
            level = {
                "covariate": RECENT_LEVEL,
                "horizon_months": np.arange(1, horizons + 1),
                "coefficient": self.level * (risk == "default"),
                "status": status.tolist(),
            }
            frames[PD_COEFFICIENTS] = pl.concat(
                [frames[PD_COEFFICIENTS], pl.DataFrame(level)], how="diagonal"
            )
        return {table: frame.with_columns(risk=pl.lit(risk)) for table, frame in frames.items()}


def calibrated(
    panel: InsurerPanel, settings: PdSettings, threads: Mapper = local_map, **arguments: Any
) -> Calibration:
    """Both risks, on the covariates that vary. ``arguments`` go to ``calibrate``."""
    covariates = described(panel)
    names, level = covariates.filter(status="ok")["covariate"].to_list(), None
    chosen = options(settings, names, panel.countries)
    with one_blas_thread():
        if panel.terms:
            names, fits = robust_fits(panel, panel.terms, chosen, **arguments)
            covariates, level = _with_terms(covariates, panel, panel.terms, names), level_weights(settings)
        else:
            factored = panel.observed(panel.factored(names))
            each = local_map if settings.method == "smc" else threads  # smc shares out its own work
            found = each(lambda risk: calibrate(factored, risk, chosen, **arguments), Risk)
            fits = dict(zip(Risk, found, strict=True))
    by_name = {risk.name.lower(): fit for risk, fit in fits.items()}
    return Calibration(settings, covariates, [INTERCEPT, *names], by_name, _defaults(panel, settings), level)


def _defaults(panel: InsurerPanel, settings: PdSettings) -> int:
    """The defaults, while the history lasted, of firms that were in the panel within the horizons before."""
    ended = pl.col("exit_month") - panel.months.start
    lasts = panel.rows.group_by("firm").agg(pl.col("month").max()).join(panel.firms, on="firm")
    seen = (ended < panel.observed_months) & (ended - pl.col("month") <= settings.horizons)
    return lasts.filter(seen, risk=Risk.DEFAULT).height


def _with_terms(
    covariates: pl.DataFrame, panel: InsurerPanel, terms: Terms, names: list[str]
) -> pl.DataFrame:
    """pd_covariates under the robust model: the covariates, and then the terms in use."""
    rows: list[dict[str, object]] = [{"covariate": RECENT_LEVEL, "mean": 0.0, "status": "ok"}]
    for name in names:
        values = panel.at(terms.named[name].values)
        rows.append(
            {"covariate": name, "mean": values.mean(), "standard_deviation": values.std(), "status": "ok"}
        )
    used = [column for name in names for column in expanded(terms.named[name].driver, panel.countries)]
    unused = pl.col("covariate").is_in(list(panel.common)) & (pl.col("status") == "ok")
    status = (
        pl.when(pl.col("covariate").is_in(used))
        .then(pl.lit("ok"))
        .when(unused)
        .then(pl.lit("unproven"))
        .otherwise("status")
    )
    return pl.concat([covariates.with_columns(status=status), PD_COVARIATES.frame(rows)])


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
        **settings.fit.model_dump(exclude={"non_positive", "non_negative", "min_defaults"}),
    )


def described(panel: InsurerPanel) -> pl.DataFrame:
    """pd_covariates."""
    rows = []
    for name in panel.names:
        row: dict[str, object] = {"covariate": name, "status": "missing"}
        if (values := panel.values(name)) is not None:
            varies = np.ptp(values) > _CONSTANT * np.abs(values).max()
            row |= asdict(panel.own[name].treatment) if name in panel.own else {}
            if name in panel.own and panel.terms is None:
                row["outlier_share"] = outlier_share(values)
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
        treatment = "the statement lacks" if panel.terms else "a median stands in for"
        yield f"of {panel.rows.height:,} firm-months, {treatment} {counts}"
    if doubtful := panel.firms["needs_review"].sum():
        yield f"{doubtful:,} exits without an outcome may be defaults: see needs_review in insurer_exits"
