"""The estimated matrix that prices bonds when the user supplies none."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from assets.core.observation import Observation
from assets.ratings.histories import GRADES, histories
from assets.ratings.observed import HISTORY_END, agency_observed
from assets.ratings.settings import RatingsSettings
from models.fixed_income.arrays import Floats
from models.migration import History, duration_counts, pooled_matrix, sparse_grades

UNDER_A_YEAR = "too little history: under one year of ratings"
_NO_DEFAULT = 1e-30


@dataclass(frozen=True, eq=False)
class NotchMatrix:
    """An 18 by 18 one-year matrix, default last; or None, with the reason in ``status``."""

    probabilities: Floats | None
    status: str
    sparse: np.ndarray
    observed: Observation

    @property
    def note(self) -> str | None:
        """What a user of the matrix should know about it."""
        if self.probabilities is None:
            return None
        remarks = {
            "pooled with neighbouring notches for want of history": self.sparse,
            "no observed path to default": self.probabilities[:-1, -1] < _NO_DEFAULT,
        }
        names = np.array(GRADES["notch"])
        said = [f"{', '.join(names[which])}: {text}" for text, which in remarks.items() if which.any()]
        stopped = [next(self.observed.warnings(HISTORY_END))] if self.observed.last_row else []
        return "; ".join([*said, *stopped]) or None


def notch_matrices(ratings: pl.DataFrame, as_of: date, settings: RatingsSettings) -> dict[str, NotchMatrix]:
    """The matrix of each agency that has rated anyone by ``as_of``. Later rows are ignored."""
    known = histories(ratings.filter(pl.col("date") <= as_of), "notch")
    return {agency: notch_matrix(history, as_of, settings) for agency, history in known.items()}


def notch_matrix(history: History, as_of: date, settings: RatingsSettings) -> NotchMatrix:
    observed = agency_observed(history.date, as_of, settings)
    counts = duration_counts(history, observed.until, settings.window_years)
    sparse = sparse_grades(counts, settings.min_issuer_years)
    if not history.years_observed(observed.until):
        status = UNDER_A_YEAR
    elif sparse.sum() > settings.max_sparse_notches:
        status = f"too little history: {sparse.sum()} of the {history.grades} notches are sparse"
    elif not counts.transitions[:, -1].any():
        status = "too little history: no default is recorded"
    else:
        return NotchMatrix(pooled_matrix(counts, settings.min_issuer_years), "ok", sparse, observed)
    return NotchMatrix(None, status, sparse, observed)
