"""Risk-neutral chains over the live ratings: one agency's own, and the two agencies' together.

A mass is an array by bond, layer, Moody's notch and S&P notch. What defaults leaves it.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.step_up.ladder import LIVE

_NOTCHES = np.arange(1, LIVE + 1)


class Chain(ABC):
    """The chains of many fits. ``notches`` gives the two ratings that each state stands for."""

    notches: tuple[Integers, Integers]

    def __init__(self, start: Floats, years: int) -> None:
        self._start, self._years = start, years

    @abstractmethod
    def move(self, mass: Floats, fit: Integers, year: int) -> Floats:
        """The mass after that year's migration."""

    @cached_property
    def distributions(self) -> Floats:
        """Each fit's probability of each state, after 0, 1, 2... years."""
        masses, every = [self._start[:, None]], np.arange(len(self._start))
        for year in range(self._years):
            masses.append(self.move(masses[-1], every, year))
        return np.concatenate(masses, axis=1)

    @cached_property
    def survival(self) -> Floats:
        fits, years, rows, columns = self.distributions.shape
        return self.distributions.reshape(fits, years, rows * columns).sum(axis=2)


class OwnChain(Chain):
    """One agency alone, as in equation 2. ``moves`` is by fit, year, and live notch from and to."""

    notches = (_NOTCHES[:, None], _NOTCHES[:, None])

    def __init__(self, moves: Floats, notch: Integers) -> None:
        super().__init__(np.eye(LIVE)[notch - 1, :, None], moves.shape[1])
        self._moves = moves

    def move(self, mass: Floats, fit: Integers, year: int) -> Floats:
        return (mass[..., 0] @ self._moves[fit, year])[..., None]


class JointChain(Chain):
    """Section 3.2, with default as one event whose probability is the mean of the two agencies'.

    With probability ``adaptation`` one agency, either equally, leads and the other takes its new rating.
    Otherwise, given survival, they move independently. Both cases factor into 17 x 17 products.
    """

    notches = (_NOTCHES[:, None], _NOTCHES[None])

    def __init__(self, moodys: Floats, sp: Floats, notch: Integers, adaptation: float) -> None:
        start = np.eye(LIVE)[notch - 1]
        super().__init__(start[:, 0, :, None] * start[:, 1, None], moodys.shape[1])
        self._adaptation = adaptation
        (self._moodys, self._moodys_survives), (self._sp, self._sp_survives) = map(_if_alive, (moodys, sp))

    def move(self, mass: Floats, fit: Integers, year: int) -> Floats:
        bonds, layers = mass.shape[:2]
        moodys, sp = self._moodys[fit, year], self._sp[fit, year]
        by_moodys, by_sp = self._moodys_survives[fit, year] / 2, self._sp_survives[fit, year] / 2
        apart = mass * ((1 - self._adaptation) * (by_moodys[:, :, None] + by_sp[:, None]))[:, None]
        apart = (apart.reshape(bonds, layers * LIVE, LIVE) @ sp).reshape(mass.shape)
        moved = moodys.transpose(0, 2, 1)[:, None] @ apart
        led = (np.einsum("blij->bli", mass) * by_moodys[:, None]) @ moodys
        led += (np.einsum("blij->blj", mass) * by_sp[:, None]) @ sp
        _diagonal(moved)[:] += self._adaptation * led
        return moved


def _if_alive(moves: Floats) -> tuple[Floats, Floats]:
    """The moves given survival, and its probability. A rating that is sure to default is taken to stay."""
    survives = moves.sum(axis=-1)
    doomed = survives == 0
    given = moves / np.where(doomed, 1, survives)[..., None]
    _diagonal(given)[:] += doomed
    return given, survives


def _diagonal(matrices: Floats) -> Floats:
    """A view that can be written to."""
    return np.einsum("...ii->...i", matrices)
