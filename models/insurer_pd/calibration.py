"""Calibrate one risk by the chosen method, and say of each horizon how far it can be trusted."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import NDArray

from models.insurer_pd.bands import curve_errors, per_horizon_errors
from models.insurer_pd.curves import Family
from models.insurer_pd.likelihood import Expansion, Likelihood
from models.insurer_pd.nelson_siegel import fit_nelson_siegel
from models.insurer_pd.panel import Floats, Ints, Panel, Risk
from models.insurer_pd.per_horizon import fit_per_horizon
from models.insurer_pd.smc import SmcStep, fit_smc
from models.insurer_pd_options import Diagnostics, Mapper, Options, Progress

_Z_90 = NormalDist().inv_cdf(0.95)


@dataclass(frozen=True)
class Fit:
    """Arrays by horizon and covariate, in the covariates' own units; NaN where ``status`` says why.

    ``curves`` holds ρ0, ρ1, ρ2 and d by covariate. ``signs`` are the constraints that were in force.
    """

    coefficients: Floats
    standard_errors: Floats
    status: NDArray[np.object_]
    diagnostics: tuple[Diagnostics, ...]
    curves: Floats | None = None
    signs: Floats | float = 0.0
    smc_steps: tuple[SmcStep, ...] = ()

    def widened(self, columns: Ints, width: int) -> Self:
        """As a fit on ``width`` covariates, of which it used only ``columns``. The rest are exactly 0."""
        place = np.eye(width)[columns]
        curves = None if self.curves is None else place.T @ self.curves
        if curves is not None:
            curves[~place.any(axis=0), 3] = curves[0, 3]
        return replace(
            self,
            coefficients=self.coefficients @ place,
            standard_errors=self.standard_errors @ place,
            curves=curves,
            signs=np.broadcast_to(self.signs, len(columns)) @ place,
        )

    def band(self) -> tuple[Floats, Floats]:
        """The pointwise 90% band, cut at 0 where a sign is imposed."""
        lower, upper = (self.coefficients + side * _Z_90 * self.standard_errors for side in (-1, 1))
        return (
            np.where(self.signs > 0, np.maximum(lower, 0), lower),
            np.where(self.signs < 0, np.minimum(upper, 0), upper),
        )


def calibrate(
    panel: Panel,
    risk: Risk,
    options: Options,
    *,
    bands: bool = True,
    mapper: Mapper = map,
    show: Progress = lambda done, total: None,
) -> Fit:
    """The solvers see each covariate divided by its standard deviation, not centred, so none may be constant.

    Under ``options.prior``, which states the covariates' scales itself, they see them as they are.
    """
    scales = np.ones(panel.width) if options.prior else panel.scales()
    likelihood = Likelihood(panel.scaled(scales), risk, options.horizons, options.prior_sd, options.prior)
    if not likelihood.informed.any():
        followed = panel.month.min() < panel.months - 1
        return _unfitted(likelihood, "no_events" if followed else "no_history")
    if options.method == "per_horizon":
        fit = _by_horizon(likelihood, options, bands)
    else:
        options = options if risk == Risk.DEFAULT else replace(options, signs={})
        fit = _by_curves(likelihood, options, bands, mapper, show)
    ahead = np.arange(1, options.horizons + 1)
    origins = np.searchsorted(np.flatnonzero(np.bincount(panel.month)), panel.months - ahead)
    thin = (origins < options.min_origin_months) & (fit.status != "not_converged")
    return replace(
        fit,
        coefficients=fit.coefficients / scales,
        standard_errors=fit.standard_errors / scales,
        status=np.where(thin, "extrapolated", fit.status),
        curves=None
        if fit.curves is None
        else np.column_stack([fit.curves[:, :3] / scales[:, None], fit.curves[:, 3]]),
    )


def _unfitted(likelihood: Likelihood, status: str) -> Fit:
    nothing = np.full((likelihood.horizons, likelihood.width), np.nan)
    diagnostics = _counted(likelihood, slice(0, likelihood.horizons), status)
    return Fit(nothing, nothing, np.full(likelihood.horizons, status, object), (diagnostics,))


def _by_horizon(likelihood: Likelihood, options: Options, bands: bool) -> Fit:
    """A horizon without an event takes the last fit before it, or the first fit when there is none before."""
    fits = fit_per_horizon(likelihood, options.max_iterations)
    fitted, horizons = np.flatnonzero(likelihood.informed), np.arange(likelihood.horizons)
    source = fitted[(np.searchsorted(fitted, horizons, side="right") - 1).clip(min=0)]
    usable = np.where(fits.converged, 1, np.nan)[:, None]
    errors = per_horizon_errors(likelihood, fits.at) if bands else np.full_like(fits.at.gradient, np.nan)
    errors[source != horizons] = np.nan
    status = np.where(source == horizons, "ok", "carried_forward").astype(object)
    status[~fits.converged[source]] = "not_converged"
    diagnostics = tuple(
        _reached(
            likelihood,
            slice(h, h + 1),
            fits.at,
            fits.converged[h],
            fits.iterations[h],
            fits.remaining_gain[h],
        )
        if likelihood.informed[h]
        else _counted(likelihood, slice(h, h + 1), "no_events")
        for h in range(likelihood.horizons)
    )
    return Fit((fits.at.coefficients * usable)[source], errors * usable, status, diagnostics)


def _by_curves(likelihood: Likelihood, options: Options, bands: bool, mapper: Mapper, show: Progress) -> Fit:
    decays = (options.min_decay_years, options.max_decay_years)
    family = Family.of(likelihood.events, likelihood.width, options.signs, decays)
    best = fit_nelson_siegel(likelihood, family, options)
    steps: tuple[SmcStep, ...] = ()
    smc_gain = None
    if options.method == "smc" and best.converged:
        sampled, steps = fit_smc(likelihood, family, best, options, mapper, show)
        smc_gain = sampled.value - best.value
        best = sampled if smc_gain >= 0 or not sampled.converged else best
    every = slice(0, likelihood.horizons)
    reached = _reached(likelihood, every, best.at, best.converged, best.iterations, best.remaining_gain)
    fit = replace(
        _unfitted(likelihood, reached.status),
        diagnostics=(replace(reached, smc_gain=smc_gain),),
        smc_steps=steps,
    )
    if not best.converged:
        return fit
    # Past the data nothing holds a curve, and its intercept can run to certain default. So it is held flat.
    last = max(int(np.count_nonzero(likelihood.observations)) - 1, 0)
    errors = curve_errors(likelihood, family, best.curves, best.at) if bands else fit.standard_errors
    errors[last + 1 :] = np.nan
    return replace(
        fit,
        coefficients=best.at.coefficients[np.minimum(np.arange(likelihood.horizons), last)],
        standard_errors=errors,
        curves=family.parameters(best.curves),
        signs=family.by_owner(family.sign.astype(float)),
    )


def _counted(likelihood: Likelihood, span: slice, status: str) -> Diagnostics:
    observations, events = int(likelihood.observations[span].sum()), int(likelihood.events[span].sum())
    return Diagnostics(span.start + 1, span.stop, observations, events, status)


def _reached(
    likelihood: Likelihood, span: slice, at: Expansion, converged: bool, iterations: int, gain: float
) -> Diagnostics:
    value = float(at.value[span].sum())
    return replace(
        _counted(likelihood, span, "ok" if converged else "not_converged"),
        iterations=int(iterations),
        log_likelihood=value + float(likelihood.penalty(at.coefficients)[span].sum()),
        penalised_log_likelihood=value,
        remaining_gain=float(gain),
    )
