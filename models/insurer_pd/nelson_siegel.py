"""The Nelson-Siegel curves that maximise the objective summed over horizons (the paper's paragraph 21)."""

from dataclasses import dataclass, replace

import numpy as np

from models.insurer_pd.curves import LEVEL, Curves, Family
from models.insurer_pd.likelihood import Expansion, Likelihood, identified
from models.insurer_pd.quadratic import WORTHWHILE, Candidate, Quadratic
from models.insurer_pd_options import Options

_GAIN_TOLERANCE = 1e-6
_STEP_TOLERANCE = 1e-2
_ROUGH_GAIN = 1.0  # near enough for the expansion to guide a search over the decays
_SHORTEST_REACH = 1e-6
_MAX_SEARCHES = 6


@dataclass(frozen=True)
class CurveFit:
    curves: Curves
    at: Expansion
    iterations: int
    remaining_gain: float
    converged: bool

    @property
    def value(self) -> float:
        return float(self.at.value.sum())


def fit_nelson_siegel(likelihood: Likelihood, family: Family, options: Options) -> CurveFit:
    """Fit the weights alone, where the problem is concave; then free the decays, from several starts."""
    level = likelihood.flat_start()[0, 0]
    flat = Curves(level * (family.shape == LEVEL), np.full(family.width, np.mean(family.log_bounds)))
    if family.has_fixed_decays:
        return _ascend(likelihood, family, flat, options.max_iterations)
    rough = _ascend(likelihood, family, flat, options.max_iterations, rough=True)
    found = Quadratic(family, rough.at).search(rough.curves.log_decays, options.decay_starts)
    usable = likelihood.value(family.coefficients(found.curves)).sum() > rough.value
    best = polish(likelihood, family, found.curves if usable else rough.curves, options)
    return replace(best, iterations=best.iterations + rough.iterations)


def polish(likelihood: Likelihood, family: Family, start: Curves, options: Options) -> CurveFit:
    """Ascend to a maximum, and move to a higher one for as long as a search of the decays finds any."""
    best = _ascend(likelihood, family, start, options.max_iterations)
    iterations = best.iterations
    for _ in range(_MAX_SEARCHES):
        if not best.converged:
            break
        found = Quadratic(family, best.at).search(best.curves.log_decays, options.decay_starts)
        if found.gain < WORTHWHILE:
            break
        rival = _ascend(likelihood, family, found.curves, options.max_iterations)
        iterations += rival.iterations
        if not rival.converged or rival.value < best.value + WORTHWHILE:
            break
        best = rival
    return replace(best, iterations=iterations)


def _ascend(
    likelihood: Likelihood, family: Family, curves: Curves, max_iterations: int, *, rough: bool = False
) -> CurveFit:
    """Newton steps, each to the best curves under the expansion at the last. A rough ascent holds d."""
    at = likelihood.expansion(family.coefficients(curves))
    if not np.isfinite(at.value).all():
        return CurveFit(curves, at, 0, np.inf, converged=False)

    def aim(reach: float) -> Candidate:
        model = Quadratic(family, at, reach)
        held = rough or family.has_fixed_decays
        return model.best_weights(curves.log_decays) if held else model.climb(curves.log_decays)

    iterations = 0
    while True:
        step = aim(1.0)
        gain = max(step.gain, 0.0)
        # On the way to a maximum at infinity the gain vanishes, but the step does not.
        change = np.abs(family.coefficients(step.curves) - at.coefficients)[likelihood.informed].max()
        settled = gain < _ROUGH_GAIN if rough else gain < _GAIN_TOLERANCE and change < _STEP_TOLERANCE
        if settled or iterations == max_iterations:
            break
        reach, floor = 1.0, at.value.sum()
        trial = likelihood.expansion(family.coefficients(step.curves))
        while trial.value.sum() <= floor and reach > _SHORTEST_REACH:
            reach /= 4
            step = aim(reach)
            trial = likelihood.expansion(family.coefficients(step.curves))
        if trial.value.sum() <= floor:
            settled = gain < _GAIN_TOLERANCE
            break
        curves, at, iterations = step.curves, trial, iterations + 1
    return CurveFit(curves, at, iterations, gain, bool(settled) and identified(at.information.sum(axis=0)))
