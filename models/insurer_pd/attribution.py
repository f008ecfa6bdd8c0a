"""Each covariate's part in the difference between two PDs, by Aumann and Shapley's rule.

A covariate's part is its change times the mean of the PD's derivative along the straight line between the
two points. The parts add up to the difference, and do not depend on the covariates' order or units.
"""

import numpy as np

from models.insurer_pd.panel import Floats
from models.insurer_pd.term_structure import Model, monthly_mean, term_structure

_NODES = 24


def contributions(model: Model, start: Floats, end: Floats) -> Floats:
    """By row and covariate, for the cumulative PD at the model's last horizon."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    change = end - start
    risks = model.default, model.other_exit
    origins = [risk[:, :1] * start[:, 0] + risk[:, 1:] @ start[:, 1:].T for risk in risks]  # −∞ stays apart
    moves = [risk[:, 1:] @ change[:, 1:].T for risk in risks]
    slopes = np.zeros((2, *origins[0].shape))
    for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        means = (monthly_mean(origin + node * move) for origin, move in zip(origins, moves, strict=True))
        for total, slope in zip(slopes, _slopes(*means), strict=True):
            total += weight * slope
    parts = np.zeros(change.shape)
    parts[:, 1:] = slopes[0].T @ model.default[:, 1:] + slopes[1].T @ model.other_exit[:, 1:]
    parts *= change
    # What the quadrature misses, on a path so long that the PD saturates, is shared out by size.
    before, after = (term_structure(model, x).cumulative_pd[-1] for x in (start, end))
    size = np.abs(parts).sum(axis=1)
    missed = (after - before - parts.sum(axis=1)) / np.where(size > 0, size, 1)
    return parts + np.abs(parts) * missed[:, None]


def _slopes(default: Floats, other_exit: Floats) -> tuple[Floats, Floats]:
    """The PD's derivatives by each risk's log intensity, from its monthly means; all by horizon and row.

    A higher intensity in one month adds to that month's defaults, and takes from all later ones.
    """
    alive, later = np.zeros_like(default), np.zeros_like(default)
    for h in range(1, len(default)):  # numpy's own running sum down an axis is several times slower
        alive[h] = alive[h - 1] - default[h - 1] - other_exit[h - 1]
    np.exp(alive, out=alive)
    defaults = alive * -np.expm1(-default)
    for h in reversed(range(len(default) - 1)):
        later[h] = later[h + 1] + defaults[h + 1]
    return default * (alive - defaults - later), -other_exit * later
