"""The paper's calibration by density-tempered sequential Monte Carlo (paragraph 21).

Particles move from a widened normal q around Newton's answer to the objective's density L, through
q^(1−γ)·L^γ. The best point that any of them visits is then polished by Newton steps.

The temperature γ rises from 0 to 1. Each step:

1. raises γ as far as keeps the wanted effective sample size, with weights (L/q)^rise;
2. resamples the particles by those weights;
3. moves each particle by Metropolis steps that leave q^(1−γ)·L^γ unchanged.

Particles are an array by particle and coordinate: one for each covariate's log decay, then one for each
weight of the curves. Objective values and resampling weights are by particle.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from models.insurer_pd.curves import Curves, Family
from models.insurer_pd.likelihood import Likelihood
from models.insurer_pd.nelson_siegel import CurveFit, polish
from models.insurer_pd.panel import Floats, Ints
from models.insurer_pd.quadratic import Quadratic
from models.insurer_pd_options import Mapper, Options, Progress

_CHUNK_PARTICLES = 125
_TARGET_ACCEPTANCE = 0.3
_SHRINKAGE = 0.1  # of the particles' covariance towards its diagonal
_FLATTEST = 4.0  # the least curvature assumed in log d, where the objective may have none
_PROGRESS_TOTAL = 100


@dataclass(frozen=True)
class SmcStep:
    step: int
    temperature: float
    effective_sample_size: float
    acceptance_rate: float
    penalised_log_likelihood: float


class _Target:
    """The objective in coordinates in which q is standard normal.

    The first coordinates move log d. The rest move the weights from their best values for that d, which
    straightens the ridges that would defeat a normal proposal. Bounds and signs reflect, so every particle
    keeps the constraints.
    """

    def __init__(self, likelihood: Likelihood, family: Family, newton: CurveFit, widening: float) -> None:
        self._likelihood, self._family, self._widening = likelihood, family, widening
        self._model, self._centre = Quadratic(family, newton.at), newton.curves.log_decays
        gradient, information = self._model.decay_derivatives(self._model.best_weights(self._centre))
        values, vectors = np.linalg.eigh(information + np.diag(gradient**2))
        self._decay_spread = vectors / np.sqrt(np.maximum(values, _FLATTEST))
        self.dimensions = family.width + len(family.owner)

    def curves(self, particle: Floats) -> Curves:
        """The curves that one particle stands for."""
        family, (low, high) = self._family, self._family.log_bounds
        decays, weights = np.split(self._widening * particle, [family.width])
        span = high - low
        log_decays = high - np.abs((self._centre + self._decay_spread @ decays - low) % (2 * span) - span)
        best = self._model.best_weights(log_decays)
        # A weight held at 0 by its bound falls off at the rate of the gradient against it, not its curvature.
        pressure = (family.shapes(log_decays) * best.residual[:, family.owner]).sum(axis=0)
        root = np.linalg.qr(np.vstack([best.root, np.diag(pressure)]), mode="r")
        root *= np.sign(np.diag(root))[:, None]
        drawn = best.curves.weights + scipy.linalg.solve_triangular(root, weights)
        free = np.count_nonzero(family.sign == 0)
        reflection = family.sign[free:] * np.abs(drawn[free:]) - drawn[free:]
        drawn[free:] += reflection
        drawn[:free] -= scipy.linalg.solve_triangular(root[:free, :free], root[:free, free:] @ reflection)
        return Curves(drawn, log_decays)

    def __call__(self, particles: Floats) -> Floats:
        """log L of each particle."""
        coefficients = (self._family.coefficients(self.curves(particle)) for particle in particles)
        return np.array([self._likelihood.value(each).sum() for each in coefficients])


class _Cloud:
    """The particles, their objective values, and the best point seen. Random numbers are drawn only here."""

    def __init__(self, target: _Target, size: int, seed: int, mapper: Mapper) -> None:
        self._target, self._map, self._random = target, mapper, np.random.default_rng(seed)
        self.best_value, self._stride = -np.inf, 0.5
        self._particles = self._random.standard_normal((size, target.dimensions))
        self.best = self._particles[0]
        self._values = self._evaluate(self._particles)

    def weights(self, rise: float) -> Floats:
        """The particles' importance weights for a rise in temperature; they add up to 1."""
        return scipy.special.softmax(rise * (self._values - _log_normal(self._particles)))

    def resample(self, weights: Floats) -> None:
        """Systematic resampling."""
        size = len(weights)
        points = (self._random.random() + np.arange(size)) / size
        chosen: Ints = np.searchsorted(weights.cumsum(), points).clip(max=size - 1)
        self._particles, self._values = self._particles[chosen], self._values[chosen]

    def move(self, temperature: float) -> float:
        """One Metropolis move each, autoregressive about the cloud's own normal. Gives the share accepted."""
        mean, covariance = self._particles.mean(axis=0), np.cov(self._particles.T)
        root = np.linalg.cholesky(
            (1 - _SHRINKAGE) * covariance + np.diag(_SHRINKAGE * np.diag(covariance) + 1e-12)
        )
        here = scipy.linalg.solve_triangular(root, (self._particles - mean).T, lower=True).T
        there = np.sqrt(1 - self._stride**2) * here + self._stride * self._random.standard_normal(here.shape)
        proposed = mean + there @ root.T
        values = self._evaluate(proposed)
        log_ratio = (
            temperature * (values - self._values)
            + (1 - temperature) * (_log_normal(proposed) - _log_normal(self._particles))
            - (_log_normal(there) - _log_normal(here))
        )
        accepted = -self._random.exponential(size=len(values)) < log_ratio
        self._particles[accepted], self._values[accepted] = proposed[accepted], values[accepted]
        self._stride = min(1.0, self._stride * np.exp(2 * (accepted.mean() - _TARGET_ACCEPTANCE)))
        return float(accepted.mean())

    def _evaluate(self, particles: Floats) -> Floats:
        chunks = [particles[n : n + _CHUNK_PARTICLES] for n in range(0, len(particles), _CHUNK_PARTICLES)]
        values = np.concatenate(list(self._map(self._target, chunks))).clip(min=-1e100)
        if values.max() > self.best_value:
            self.best, self.best_value = particles[values.argmax()].copy(), float(values.max())
        return values


def fit_smc(
    likelihood: Likelihood, family: Family, newton: CurveFit, options: Options, mapper: Mapper, show: Progress
) -> tuple[CurveFit, tuple[SmcStep, ...]]:
    """The polished best particle, and the record of each tempering step."""
    smc = options.smc
    target = _Target(likelihood, family, newton, smc.widening)
    show(0, _PROGRESS_TOTAL)
    cloud = _Cloud(target, smc.particles, smc.seed, mapper)
    temperature, steps = 0.0, list[SmcStep]()
    while temperature < 1 and len(steps) < smc.max_steps:
        rise = _rise(cloud, 1 - temperature, smc.ess_share * smc.particles)
        temperature = 1.0 if rise == 1 - temperature else temperature + rise
        weights = cloud.weights(rise)
        cloud.resample(weights)
        show(int(temperature * (_PROGRESS_TOTAL - 1)), _PROGRESS_TOTAL)
        accepted = float(np.mean([cloud.move(temperature) for _ in range(smc.moves)]))
        steps.append(SmcStep(len(steps) + 1, temperature, _effective(weights), accepted, cloud.best_value))
    fit = polish(likelihood, family, target.curves(cloud.best), options)
    show(_PROGRESS_TOTAL, _PROGRESS_TOTAL)
    return replace(fit, converged=fit.converged and temperature == 1), tuple(steps)


def _rise(cloud: _Cloud, most: float, wanted: float) -> float:
    """The greatest rise in temperature that keeps the wanted effective sample size."""

    def surplus(log_rise: float) -> float:
        return _effective(cloud.weights(np.exp(log_rise))) - wanted

    highest, lowest = np.log(most), -300.0
    return most if surplus(highest) >= 0 else float(np.exp(scipy.optimize.brentq(surplus, lowest, highest)))


def _effective(weights: Floats) -> float:
    return float(1 / (weights @ weights))


def _log_normal(points: Floats) -> Floats:
    return -(points**2).sum(axis=1) / 2
