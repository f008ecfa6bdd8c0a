"""One risk's share of the paper's log-likelihood (paragraph 20), at every horizon at once.

It is binomial with a complementary log-log link: with μ = exp(a·x)·dt, a survivor adds −μ and an event
adds log(1 − exp(−μ)).

Coefficients and gradients are by horizon and covariate, values by horizon, and the information by horizon,
covariate and covariate.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.insurer_pd.panel import DT, Floats, Panel, Risk
from models.insurer_pd.survivors import Survivors
from models.insurer_pd_options import Prior

_LEAST_INFORMATION = 1e-6  # below this, a standard error exceeds 1,000 standard deviations


@dataclass(frozen=True)
class Expansion:
    """The objective at some coefficients, with its gradient and negative Hessian, all by horizon."""

    coefficients: Floats
    value: Floats
    gradient: Floats
    information: Floats


class Likelihood:
    """The objective of a fit: the log-likelihood plus a normal prior's term on each coefficient.

    ``informed`` marks the horizons at which it can have a finite maximum.
    """

    def __init__(
        self, panel: Panel, risk: Risk, horizons: int, prior_sd: float = np.inf, prior: Prior | None = None
    ) -> None:
        self.horizons, self.width = horizons, panel.width
        self.precision = np.append(0, np.full(panel.width - 1, prior_sd**-2.0))
        self._centre = np.zeros((horizons, panel.width))
        if prior:
            self.precision, self._centre[:] = np.array(prior.standard_deviations) ** -2.0, prior.means
            self._centre[:, 1:] *= np.reshape(prior.fading or 1, (-1, 1))
        self._survivors = Survivors(panel, panel.last_survived(risk), horizons)
        ahead = panel.exit_month[panel.firm] - panel.month
        rows = np.flatnonzero((panel.outcome[panel.firm] == risk) & (ahead <= horizons))
        rows = rows[np.argsort(ahead[rows], kind="stable")]
        self._event_horizon = ahead[rows] - 1
        self.events = np.bincount(self._event_horizon, minlength=horizons)
        self.observations = self.events + self._survivors.counts
        self.informed = (self.events > 0) | (self.precision[0] > 0)
        self._edges = self.events.cumsum()[:-1]
        self._event_covariates = np.split(panel.covariates(rows), self._edges)
        self._event_firms = np.split(panel.firm[rows], self._edges)

    def flat_start(self) -> Floats:
        """No slopes, and the intensity of the pooled event rate; without an event, the prior's."""
        start = np.zeros((self.horizons, self.width))
        events = self.events.sum()
        start[:, 0] = np.log(events / self.observations.sum() / DT) if events else self._centre[0, 0]
        return start

    def penalty(self, coefficients: Floats) -> Floats:
        return (coefficients - self._centre) ** 2 @ self.precision / 2

    @np.errstate(all="ignore")
    def value(self, coefficients: Floats) -> Floats:
        """By horizon; −∞ where the coefficients are too wild to evaluate."""
        return self._value(
            coefficients, self._event_means(coefficients), self._survivors.expected(coefficients)
        )

    @np.errstate(all="ignore")
    def expansion(self, coefficients: Floats) -> Expansion:
        moments, means = self._survivors.moments(coefficients), self._event_means(coefficients)
        value = self._value(coefficients, means, moments[:, 0, 0])
        gradient = -moments[:, 0] - self.precision * (coefficients - self._centre)
        information = moments + np.diag(self.precision)
        slopes = _event_slopes(means)
        by_horizon = (np.split(terms, self._edges) for terms in (slopes, slopes * (means + slopes - 1)))
        for h, (x, slope, curvature) in enumerate(zip(self._event_covariates, *by_horizon, strict=True)):
            gradient[h] += slope @ x
            information[h] += (x.T * curvature) @ x
        value[~np.isfinite(information).all(axis=(1, 2))] = -np.inf
        return Expansion(coefficients, value, gradient, information)

    def scores(self, coefficients: Floats) -> Iterator[Floats]:
        """Each firm's gradient of the log-likelihood, one horizon after another."""
        slopes = np.split(_event_slopes(self._event_means(coefficients)), self._edges)
        for h, expected in enumerate(self._survivors.gradients_by_firm(coefficients)):
            expected[self._event_firms[h]] -= slopes[h][:, None] * self._event_covariates[h]
            yield -expected

    def _event_means(self, coefficients: Floats) -> Floats:
        exponents = [x @ row for x, row in zip(self._event_covariates, coefficients, strict=True)]
        return np.exp(np.concatenate(exponents).clip(max=700)) * DT

    def _value(self, coefficients: Floats, means: Floats, expected: Floats) -> Floats:
        events = np.bincount(self._event_horizon, np.log(-np.expm1(-means)), self.horizons)
        value = events - expected - self.penalty(coefficients)
        return np.where(np.isfinite(value), value, -np.inf)


def _event_slopes(means: Floats) -> Floats:
    """The derivative of log(1 − exp(−μ)) by log μ."""
    return means * np.exp(-means) / -np.expm1(-means)


def identified(information: Floats) -> bool:
    """Whether every combination of slopes is pinned down. At a maximum at infinity, one is not."""
    if not information[0, 0] > 0:
        return False
    centred = information[1:, 1:] - np.outer(information[0, 1:], information[0, 1:]) / information[0, 0]
    return bool(np.linalg.eigvalsh(centred).min(initial=np.inf) > _LEAST_INFORMATION)


def inverse(information: Floats) -> Floats:
    """The inverse of each symmetric matrix, over the directions in which it is not singular."""
    diagonal = np.diagonal(information, axis1=-2, axis2=-1)
    scale = np.where(diagonal > 0, diagonal, np.inf) ** -0.5
    scales = scale[..., :, None] * scale[..., None, :]
    return np.linalg.pinv(information * scales, rtol=1e-14, hermitian=True) * scales
