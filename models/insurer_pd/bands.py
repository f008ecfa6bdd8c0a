"""Sandwich standard errors, clustered by firm.

One default is an event for many origin months, so the terms of the likelihood are far from independent and
its inverse Hessian is too small. The prior counts as one more cluster for each slope, whose error is the
same at every horizon: without that, a slope that only the prior holds would look exactly known.
"""

import numpy as np

from models.insurer_pd.curves import Curves, Family, gram
from models.insurer_pd.likelihood import Expansion, Likelihood, inverse
from models.insurer_pd.panel import Floats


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
    by_horizon = zip(likelihood.scores(at.coefficients), shapes, strict=True)
    firms = sum(scores[:, owner] * shape for scores, shape in by_horizon)
    prior = np.array(owners) * shapes.sum(axis=0) * np.sqrt(likelihood.precision[owner])
    errors = np.vstack([firms, prior]) @ inverse(gram(at.information[:, owner][:, :, owner], shapes, shapes))
    covariance = errors.T @ errors
    variances = [
        (shapes[:, own] @ covariance[np.ix_(own, own)] * shapes[:, own]).sum(axis=1) for own in owners
    ]
    return np.sqrt(np.column_stack(variances).clip(min=0))
