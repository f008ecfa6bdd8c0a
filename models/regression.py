"""Ordinary least squares, with its usual statistics."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.fixed_income.arrays import Floats

_DEPENDENT = 1e-8  # a column is a mix of the others if no more than this share of its length is its own


@dataclass(frozen=True, eq=False)
class Regression:
    """The intercept comes first. A statistic that a perfect fit leaves undefined is not finite."""

    coefficients: Floats
    standard_errors: Floats
    t: Floats
    residuals: Floats
    observations: int
    degrees_of_freedom: int
    r_squared: float
    f: float
    f_p_value: float
    standard_error_of_estimate: float

    def predict(self, variables: Floats) -> Floats:
        return self.coefficients[0] + variables @ self.coefficients[1:]


def with_intercept(variables: Floats) -> Floats:
    return np.column_stack([np.ones(len(variables)), variables])


def least_squares(outcome: Floats, variables: Floats) -> Regression:
    """The columns of ``variables`` must be independent, and fewer than the observations less one."""
    count, width = variables.shape
    q, r = np.linalg.qr(with_intercept(variables))
    inverse, projected = scipy.linalg.solve_triangular(r, np.eye(width + 1)), q.T @ outcome
    residuals = outcome - q @ projected
    residual, total = np.sum(residuals**2), np.sum((outcome - outcome.mean()) ** 2)
    freedom = count - width - 1
    coefficients, variance = inverse @ projected, residual / freedom
    errors = np.sqrt(variance * (inverse**2).sum(axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        explained = np.maximum(total - residual, 0)
        t, r_squared, f = coefficients / errors, explained / total, explained / width / variance
    return Regression(
        coefficients,
        errors,
        t,
        residuals,
        count,
        freedom,
        r_squared,
        f,
        scipy.special.fdtrc(width, freedom, f),
        variance**0.5,
    )


def independent_columns(variables: Floats) -> list[int]:
    """Those that are neither constant nor a mix of the columns before them."""
    kept: list[int] = []
    for column, values in enumerate(variables.T):
        basis, _ = np.linalg.qr(with_intercept(variables[:, kept]))
        if np.linalg.norm(values - basis @ (basis.T @ values)) > _DEPENDENT * np.linalg.norm(values):
            kept.append(column)
    return kept
