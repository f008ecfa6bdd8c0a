"""One-year rating transition matrices from rating histories, by cohort and by duration."""

from models.migration.cohort import cohort_counts, cohort_matrix
from models.migration.duration import duration_counts, duration_matrix, generator
from models.migration.estimate import Counts, Estimate
from models.migration.history import WITHDRAWN, History
from models.migration.pooling import pooled_matrix, sparse_grades

__all__ = [
    "WITHDRAWN",
    "Counts",
    "Estimate",
    "History",
    "cohort_counts",
    "cohort_matrix",
    "duration_counts",
    "duration_matrix",
    "generator",
    "pooled_matrix",
    "sparse_grades",
]
