"""From forward intensities to probabilities of default and of other exit (the paper's paragraph 20)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.insurer_pd.panel import DT, Floats

_CERTAIN = 50.0  # beyond this log intensity, the event is certain to machine precision


@dataclass(frozen=True)
class Model:
    """The coefficients of each risk, by horizon and covariate.

    An intercept of −∞ is an intensity of zero. NaN coefficients give NaN probabilities from there on.
    """

    default: Floats
    other_exit: Floats

    def up_to(self, horizon: int) -> Self:
        return type(self)(self.default[:horizon], self.other_exit[:horizon])


@dataclass(frozen=True)
class Probabilities:
    """By row, at one horizon; or by horizon and row."""

    forward_pd: Floats
    cumulative_pd: Floats
    cumulative_poe: Floats


def monthly_mean(log_intensity: Floats) -> Floats:
    """The intensity times dt."""
    return np.exp(np.minimum(log_intensity, _CERTAIN)) * DT


def unfold(model: Model, linear: Callable[[Floats], Floats]) -> Iterator[Probabilities]:
    """One horizon after another. ``linear`` gives a·x for every row."""
    alive, defaulted, exited = np.ones(1), np.zeros(1), np.zeros(1)
    for default, other_exit in zip(model.default, model.other_exit, strict=True):
        forward_pd = -np.expm1(-monthly_mean(linear(default)))
        defaults = alive * forward_pd
        alive = alive - defaults
        exits = alive * -np.expm1(-monthly_mean(linear(other_exit)))
        alive -= exits
        defaulted, exited = np.minimum(defaulted + defaults, 1), np.minimum(exited + exits, 1)
        yield Probabilities(forward_pd, defaulted, exited)


def term_structure(model: Model, covariates: Floats) -> Probabilities:
    by_horizon = [vars(each).values() for each in unfold(model, covariates.dot)]
    return Probabilities(*map(np.array, zip(*by_horizon, strict=True)))
