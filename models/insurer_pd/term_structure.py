"""From forward intensities to probabilities of default and of other exit (the paper's paragraph 20)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.insurer_pd.panel import DT, Floats

CERTAIN = 50.0  # beyond this log intensity, the event is certain to machine precision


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
    """The intensity times dt. Like ``_chance``, it overwrites its argument: a new array would cost more."""
    mean = np.exp(np.minimum(log_intensity, CERTAIN, out=log_intensity), out=log_intensity)
    return np.multiply(mean, DT, out=mean)


def _chance(log_intensity: Floats) -> Floats:
    """1 − exp(−intensity·dt)."""
    mean = monthly_mean(log_intensity)
    return np.negative(np.expm1(np.negative(mean, out=mean), out=mean), out=mean)


def unfold(model: Model, linear: Callable[[Floats], Floats]) -> Iterator[Probabilities]:
    """One horizon after another. ``linear`` gives a new array of a·x for every row."""
    alive = np.ones_like(linear(np.zeros(model.default.shape[1])))
    defaulted = exited = np.zeros_like(alive)
    for default, other_exit in zip(model.default, model.other_exit, strict=True):
        forward_pd, exits = _chance(linear(default)), _chance(linear(other_exit))
        defaults = alive * forward_pd
        alive -= defaults
        exits *= alive
        alive -= exits
        defaults += defaulted
        exits += exited
        defaulted, exited = np.minimum(defaults, 1, out=defaults), np.minimum(exits, 1, out=exits)
        yield Probabilities(forward_pd, defaulted, exited)


def term_structure(model: Model, covariates: Floats) -> Probabilities:
    by_horizon = [vars(each).values() for each in unfold(model, covariates.dot)]
    return Probabilities(*map(np.array, zip(*by_horizon, strict=True)))
