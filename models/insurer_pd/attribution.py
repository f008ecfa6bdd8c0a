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
    slopes = (_gradient(model, start + (node + 1) / 2 * change) for node in nodes)
    parts = change * sum(weight / 2 * slope for weight, slope in zip(weights, slopes, strict=True))
    # What the quadrature misses, on a path so long that the PD saturates, is shared out by size.
    before, after = (term_structure(model, x).cumulative_pd[-1] for x in (start, end))
    size = np.abs(parts).sum(axis=1)
    missed = (after - before - parts.sum(axis=1)) / np.where(size > 0, size, 1)
    return parts + np.abs(parts) * missed[:, None]


def _gradient(model: Model, covariates: Floats) -> Floats:
    """A higher intensity in one month adds to that month's defaults, and takes from all later ones."""
    default, other_exit = (monthly_mean(risk @ covariates.T) for risk in (model.default, model.other_exit))
    lost = np.cumsum(default + other_exit, axis=0)
    alive = np.exp(-np.vstack([np.zeros(len(covariates)), lost[:-1]]))
    defaults = alive * -np.expm1(-default)
    later = defaults.sum(axis=0) - defaults.cumsum(axis=0)
    slopes = (default * (alive - defaults - later)).T @ model.default[:, 1:]
    slopes -= (other_exit * later).T @ model.other_exit[:, 1:]
    return np.pad(slopes, ((0, 0), (1, 0)))
