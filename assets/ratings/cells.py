"""Estimated matrices as table rows, one a cell."""

from datetime import date

import numpy as np
import polars as pl

from assets.ratings.estimates import UNDER_A_YEAR, NotchMatrix
from assets.ratings.histories import GRADES
from assets.ratings.settings import RatingsSettings
from models import migration
from models.migration import Counts, Estimate, History

_NO_EXPOSURE = {
    "cohort": "too little history: no issuer with this rating was followed for a year",
    "duration": "too little history: no issuer has held this rating",
}


def migration_cells(history: History, scale: str, as_of: date, settings: RatingsSettings) -> pl.DataFrame:
    """Both estimators' cells for one agency and scale."""
    cohorts = migration.cohort_counts(history, as_of, settings.window_years)
    spells = migration.duration_counts(history, as_of, settings.window_years)
    long_enough = history.years_observed(as_of) > 0

    def cells(method: str, counts: Counts, **estimates: Estimate) -> pl.DataFrame:
        status = np.where(counts.exposure > 0, "ok", _NO_EXPOSURE[method]) if long_enough else UNDER_A_YEAR
        figures = {
            name + suffix: np.where(long_enough, matrix, np.nan)
            for name, of in estimates.items()
            for suffix, matrix in (("", of.value), ("_lower", of.lower), ("_upper", of.upper))
        }
        return _cells(
            scale,
            **figures,
            transitions=counts.transitions,
            issuer_years=counts.exposure,
            withdrawals=counts.withdrawn,
            is_sparse=migration.sparse_grades(counts, settings.min_issuer_years),
            status=np.asarray(status),
        ).with_columns(method=pl.lit(method), scale=pl.lit(scale))

    by_cohort = cells("cohort", cohorts, probability=migration.cohort_matrix(cohorts, settings.confidence))
    by_duration = cells(
        "duration",
        spells,
        probability=migration.duration_matrix(spells, settings.confidence),
        intensity=migration.generator(spells, settings.confidence),
    )
    return pl.concat([by_cohort, by_duration], how="diagonal")


def pooled_cells(matrix: NotchMatrix) -> pl.DataFrame:
    probability = np.asarray(np.nan) if matrix.probabilities is None else matrix.probabilities[:-1]
    return _cells("notch", probability=probability, is_sparse=matrix.sparse, status=np.asarray(matrix.status))


def _cells(scale: str, **columns: np.ndarray) -> pl.DataFrame:
    """Each column is a matrix, a value for each starting grade, or a single value."""
    names = np.array([*GRADES[scale], "D"])
    row, column = np.indices((len(names) - 1, len(names)))
    labels = {
        "from_rating": names[row],
        "to_rating": names[column],
        "from_rank": row + 1,
        "to_rank": column + 1,
    }
    return pl.DataFrame(
        {
            name: np.broadcast_to(values[:, None] if values.ndim == 1 else values, row.shape).flatten()
            for name, values in (labels | columns).items()
        },
        nan_to_null=True,
    )
