"""Sandwich standard errors, clustered by firm.

One default is an event for many origin months, so the terms of the likelihood are far from independent and
its inverse Hessian is too small. The prior counts as one more cluster for each slope, whose error is the
same at every horizon: without that, a slope that only the prior holds would look exactly known.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from models.insurer_pd.curves import Curves, Family, gram
from models.insurer_pd.likelihood import Expansion, Likelihood, inverse
from models.insurer_pd.panel import Floats

_HORIZONS_AT_ONCE = 12


def per_horizon_errors(likelihood: Likelihood, at: Expansion) -> Floats:
    spread = np.array([scores.T @ scores for scores in likelihood.scores(at.coefficients)])
    bread = inverse(at.information)
    covariance = bread @ (spread + np.diag(likelihood.precision)) @ bread
    return np.sqrt(np.diagonal(covariance, axis1=1, axis2=2).clip(min=0))


def curve_errors(likelihood: Likelihood, family: Family, curves: Curves, at: Expansion) -> Floats:
    """By the delta method, in an orthonormal basis of the directions in which each curve can move."""
    shapes, owner = family.tangents(curves)
    owners = [owner == column for column in range(family.width)]
    for own in owners:
        basis, sizes, _ = np.linalg.svd(shapes[:, own], full_matrices=False)
        shapes[:, own] = np.pad(basis * (sizes > 1e-12 * sizes[0]), ((0, 0), (0, own.sum() - len(sizes))))
    firms = _along(shapes, owners, likelihood.scores(at.coefficients))
    prior = np.array(owners) * shapes.sum(axis=0) * np.sqrt(likelihood.precision[owner])
    errors = np.vstack([firms, prior]) @ inverse(gram(at.information[:, owner][:, :, owner], shapes, shapes))
    covariance = errors.T @ errors
    variances = [
        (shapes[:, own] @ covariance[np.ix_(own, own)] * shapes[:, own]).sum(axis=1) for own in owners
    ]
    return np.sqrt(np.column_stack(variances).clip(min=0))


def _along(shapes: Floats, owners: list[NDArray[np.bool_]], scores: Iterator[Floats]) -> Floats:
    """By firm and shape: Σ over horizons of the shape times the firm's score of the shape's covariate."""
    total = np.zeros((shapes.shape[1], 0))
    for first in range(0, len(shapes), _HORIZONS_AT_ONCE):
        some = np.array([each.T for each in islice(scores, _HORIZONS_AT_ONCE)])  # horizon, covariate, firm
        total = total if first else np.zeros((len(total), some.shape[2]))
        for column, own in enumerate(owners):
            total[own] += shapes[first : first + _HORIZONS_AT_ONCE, own].T @ some[:, column]
    return total.T
