"""The best curves under a second-order expansion of the objective.

The expansion is in the coefficients, where the objective is concave and nearly quadratic; all that is hard
lies in the curves' dependence on d. Searching over d here costs no pass over the data. For given decays the
best weights solve a least-squares problem with sign bounds, so only the decays are searched.

With gradient g(h) and information I(h) at coefficients a(h), curves c(h) are worth the gain

    Σ over h of  g·(c − a) − (c − a)ᵀ·I·(c − a) / 2.

Each covariate's curve is a weighted sum of Nelson-Siegel shapes, which depend on its decay time d.
``best_weights`` maximises the gain for given decays, ``climb`` moves the decays to the nearest maximum, and
``search`` looks for a better maximum elsewhere.

Coefficients, gradients and residuals are by horizon and covariate, and the information by horizon, covariate
and covariate. Shapes are by horizon and weight. ``family.owner`` gives each weight's covariate.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from models.insurer_pd.curves import Curves, Family, gram
from models.insurer_pd.likelihood import Expansion
from models.insurer_pd.panel import Floats

_TOLERANCE = 1e-8
_MAX_STEPS = 60
_LONGEST_STEP = 1.0  # in log d
_SCAN_POINTS = 7
_MAX_SCANS = 5
WORTHWHILE = 0.01  # a gain in log-likelihood for which another maximum is worth moving to


@dataclass(frozen=True)
class Candidate:
    """Curves and what they would gain.

    ``residual`` is the gradient that is left at them. ``root``, by weight and weight, is the upper Cholesky
    factor of the information about their weights.
    """

    curves: Curves
    gain: float
    residual: Floats
    root: Floats


class Quadratic:
    """``reach`` below 1 aims at only that share of the Newton step in the coefficients."""

    def __init__(self, family: Family, at: Expansion, reach: float = 1.0) -> None:
        self._family, self._at, self._gradient = family, at, reach * at.gradient
        self._by_weight = np.ascontiguousarray(at.information[:, family.owner][:, :, family.owner])
        self._target = (self._gradient + self._pull(at.coefficients))[:, family.owner]

    def best_weights(self, log_decays: Floats) -> Candidate:
        """Solve the normal equations of the gain, for decays by covariate."""
        family = self._family
        shapes = family.shapes(log_decays)
        root = _cholesky(gram(self._by_weight, shapes, shapes))
        target = _solve(root, np.einsum("hq,hq->q", shapes, self._target), transposed=True)
        weights = _solve(root, target)
        if (weights * family.sign < 0).any():
            # The factor is triangular and the bounded weights come last, so they are solved for alone.
            free = np.count_nonzero(family.sign == 0)
            sign = family.sign[free:]
            weights[free:] = sign * scipy.optimize.nnls(root[free:, free:] * sign, target[free:])[0]
            weights[:free] = _solve(root[:free, :free], target[:free] - root[:free, free:] @ weights[free:])
        change = family.by_owner(shapes * weights) - self._at.coefficients
        residual = self._gradient - self._pull(change)
        gain = np.vdot(change, self._gradient + residual) / 2
        return Candidate(Curves(weights, log_decays), float(gain), residual, root)

    def decay_derivatives(self, at: Candidate) -> tuple[Floats, Floats]:
        """The gradient and negative Hessian of the gain in log d, with the weights following."""
        family, curves = self._family, at.curves
        shapes, first, second = (family.shapes(curves.log_decays, order) for order in range(3))
        slope, bend = (family.by_owner(terms * curves.weights) for terms in (first, second))
        information = gram(self._at.information, slope, slope) - np.diag((at.residual * bend).sum(axis=0))
        crossed = gram(self._at.information[:, family.owner], shapes, slope)
        crossed[np.arange(len(crossed)), family.owner] -= (at.residual[:, family.owner] * first).sum(axis=0)
        moving = (family.sign == 0) | (curves.weights != 0)
        root = at.root if moving.all() else _cholesky(at.root[:, moving].T @ at.root[:, moving])
        absorbed = _solve(root, crossed[moving], transposed=True)
        return (at.residual * slope).sum(axis=0), information - absorbed.T @ absorbed

    def climb(self, log_decays: Floats, tolerance: float = _TOLERANCE) -> Candidate:
        """The nearest maximum, by projected Newton steps in log d."""
        best, (low, high) = self.best_weights(log_decays), self._family.log_bounds
        for _ in range(_MAX_STEPS):
            here = best.curves.log_decays
            gradient, information = self.decay_derivatives(best)
            free = ~((here <= low) & (gradient <= 0) | (here >= high) & (gradient >= 0))
            values, vectors = np.linalg.eigh(information[np.ix_(free, free)])
            along = gradient[free] @ vectors
            curvature = np.maximum(np.abs(values), 1e-9)
            if along**2 @ (1 / np.maximum(curvature, np.abs(along))) < tolerance:
                break
            # More damping turns the step towards the gradient, which a bound cannot block.
            for damping in (0, *np.abs(along).max() * 4.0 ** np.arange(-1, 8)):
                step = np.zeros(len(here))
                step[free] = vectors @ (along / (curvature + damping)).clip(-_LONGEST_STEP, _LONGEST_STEP)
                if (trial := self.best_weights((here + step).clip(low, high))).gain > best.gain:
                    best = trial
                    break
            else:
                break
        return best

    def search(self, log_decays: Floats, starts: int) -> Candidate:
        """The best maximum found from here and from common starts, then by moving each d across its range."""
        common = np.linspace(*self._family.log_bounds, starts + 2)[1:-1]
        origins = [log_decays, *(np.full(len(log_decays), start) for start in common)]
        best = max((self.climb(origin, WORTHWHILE) for origin in origins), key=lambda found: found.gain)
        for _ in range(_MAX_SCANS):
            if (moved := self._scan(best)) is best:
                break
            best = self.climb(moved.curves.log_decays, WORTHWHILE)
        return best

    def _scan(self, best: Candidate) -> Candidate:
        """Try each decay in turn at points across its range, and keep every worthwhile move."""
        for column in range(self._family.width):
            for value in np.linspace(*self._family.log_bounds, _SCAN_POINTS):
                log_decays = best.curves.log_decays.copy()
                log_decays[column] = value
                if (trial := self.best_weights(log_decays)).gain > best.gain + WORTHWHILE:
                    best = trial
        return best

    def _pull(self, change: Floats) -> Floats:
        """I·change at each horizon: how far the gradient falls when the coefficients change so."""
        return (self._at.information @ change[:, :, None])[:, :, 0]


def _cholesky(matrix: Floats) -> Floats:
    """The upper factor, with the least ridge that makes a singular matrix factor."""
    diagonal = np.maximum(np.diag(matrix), 1e-100)
    for ridge in (0, *10.0 ** np.arange(-14, 1, 2)):
        root, failed = scipy.linalg.lapack.dpotrf(matrix + np.diag(ridge * diagonal) if ridge else matrix)
        if not failed and (np.diag(root) ** 2 > 1e-14 * diagonal).all():
            return root
    raise np.linalg.LinAlgError("the information matrix is not positive semi-definite")


def _solve(root: Floats, right: Floats, *, transposed: bool = False) -> Floats:
    return scipy.linalg.lapack.dtrtrs(root, right, trans=transposed)[0]
