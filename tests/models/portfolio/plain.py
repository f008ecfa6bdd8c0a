"""Slow versions that share no code with the model."""

from itertools import pairwise, product

import numpy as np
from scipy.stats import norm


def enumerated(book, correlation):
    """Each group's loss in every outcome, and that outcome's chance, by Gauss-Hermite quadrature."""
    factor, weight = np.polynomial.hermite_e.hermegauss(150)
    options = []
    for group in range(book.group.max() + 1):
        pd, loss = book.pd[book.group == group], book.loss[book.group == group]
        cuts = sorted({0.0, 1.0, *pd})
        given = {
            c: norm.cdf((norm.ppf(c) - correlation**0.5 * factor) / (1 - correlation) ** 0.5) for c in cuts
        }
        options.append([(loss[pd >= high].sum(), given[high] - given[low]) for low, high in pairwise(cuts)])
    losses = np.array(list(product(*([loss for loss, _ in own] for own in options))))
    chances = np.ones((1, len(factor)))
    for own in options:
        chances = (chances[:, None] * np.array([chance for _, chance in own])).reshape(-1, len(factor))
    return losses, chances @ weight / weight.sum()


def tail_of(losses, chances, confidence):
    """The quantile, the shortfall and the contributions, from losses by outcome and group."""
    totals = losses.sum(axis=1).round(9)
    order = np.argsort(totals)
    quantile = totals[order][np.searchsorted(chances[order].cumsum(), confidence - 1e-12)]
    beyond, at = chances * (totals > quantile), chances * (totals == quantile)
    parts = (beyond + at * (1 - confidence - beyond.sum()) / at.sum()) @ losses / (1 - confidence)
    return quantile, parts.sum(), parts
