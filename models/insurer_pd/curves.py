"""Nelson-Siegel curves: each coefficient is ρ0 + ρ1·L1 + ρ2·(L1 − e^−u), with u = (h − 1)·dt/d.

They are held as level + short·e^−u + hump·(L1 − e^−u), so short = ρ1 and hump = ρ1 + ρ2. Both shapes are
never negative, and a curve without a level keeps a sign exactly when both weights have it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from models.insurer_pd.panel import DT, Floats, Ints

LEVEL, SHORT, HUMP = range(3)


@dataclass(frozen=True)
class Curves:
    """A point: the free weights in their Family's order, and each coefficient's log d."""

    weights: Floats
    log_decays: Floats


@dataclass(frozen=True)
class Family:
    """The admissible curves. Each weight has an ``owner`` column, a ``shape`` and a ``sign`` (0 if free).

    The weights with a sign come last.
    """

    horizons: int
    width: int
    owner: Ints
    shape: Ints
    sign: Ints
    log_bounds: tuple[float, float]

    @classmethod
    def of(cls, events: Ints, width: int, signs: Mapping[int, int], decays: tuple[float, float]) -> Self:
        """With events at fewer than three horizons, the intercept's curve has no finite best, and is flat."""
        shapes = (SHORT, HUMP)[: len(events)]
        free = [(0, LEVEL, 0), *((0, shape, 0) for shape in shapes if np.count_nonzero(events) >= 3)]
        free += [(column, shape, signs.get(column, 0)) for column in range(1, width) for shape in shapes]
        owner, shape, sign = np.array(sorted(free, key=lambda weight: weight[2] != 0)).T
        return cls(len(events), width, owner, shape, sign, (np.log(decays[0]), np.log(decays[1])))

    @property
    def has_fixed_decays(self) -> bool:
        return self.log_bounds[0] == self.log_bounds[1]

    def shapes(self, log_decays: Floats, derivative: int = 0) -> Floats:
        """What each weight multiplies, by horizon; or its first or second derivative by log d."""
        u = self._u(log_decays)
        short = np.exp(-u)
        hump = scipy.special.exprel(-u) - short
        for order in range(derivative):
            short = short * (u - order)
            hump = hump - short
        table = np.stack([np.full_like(u, derivative == 0), short, hump], axis=2)
        return table[:, self.owner, self.shape]

    def by_owner(self, terms: Floats) -> Floats:
        """Terms by weight, in the last axis, summed for each coefficient."""
        return terms @ (self.owner[:, None] == np.arange(self.width))

    def coefficients(self, curves: Curves) -> Floats:
        return self.by_owner(self.shapes(curves.log_decays) * curves.weights)

    def tangents(self, curves: Curves) -> tuple[Floats, Ints]:
        """Shapes that span all the ways in which the curves can move, with their owners.

        A change of d adds u·e^−u to the span. It counts even where d is at a bound or has no effect, since
        another sample could have moved it.
        """
        u, curved = self._u(curves.log_decays), self.owner[self.shape == HUMP]
        shapes = np.hstack([self.shapes(curves.log_decays), (u * np.exp(-u))[:, curved]])
        return shapes, np.append(self.owner, curved)

    def parameters(self, curves: Curves) -> Floats:
        """ρ0, ρ1, ρ2 and d, by coefficient."""
        table = np.zeros((self.width, 3))
        table[self.owner, self.shape] = curves.weights
        table[:, HUMP] -= table[:, SHORT]
        return np.column_stack([table, np.exp(curves.log_decays)])

    def _u(self, log_decays: Floats) -> Floats:
        return np.outer(np.arange(self.horizons) * DT, np.exp(-log_decays))


def gram(information: Floats, shapes: Floats, others: Floats) -> Floats:
    """Σ over horizons of shapesᵀ·information·others, where ``information`` is already laid out by weight."""
    return np.einsum("hq,hqr,hr->qr", shapes, information, others)
