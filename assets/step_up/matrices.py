"""The real-world transition matrix that serves each agency on each day."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import polars as pl

from assets.core.step import StepContext
from assets.ratings.estimates import NotchMatrix, notch_matrices
from assets.ratings.feeds import RATINGS, TRANSITION_MATRICES
from assets.ratings.scales import DEFAULT, WITHDRAWN, notch
from assets.ratings.settings import RatingsSettings
from assets.step_up.rating_pairs import AGENCIES, PAIRINGS
from assets.step_up.statuses import REMEDIES
from models.fixed_income.arrays import Floats
from models.step_up import LIVE, fold_matrix
from warehouse.dates import latest_month_end

_LETTER_NOTCHES = {1, 3, 6, 9, 12, 15, LIVE}
_SCHEMA = {
    "as_of": pl.Date,
    "agency": pl.String,
    "matrix": pl.Int64,
    "matrix_agency": pl.String,
    "matrix_fault": pl.String,
    "matrix_estimated": pl.Boolean,
}


@dataclass(frozen=True, eq=False)
class _Candidate:
    matrix: Floats | None
    fault: str | None = None
    note: str | None = None
    data_end: date | None = None


def daily_matrices(context: StepContext, days: Sequence[date]) -> tuple[pl.DataFrame, Floats]:
    """A row for each day and agency, and the 17 x 18 matrices that its ``matrix`` indexes.

    Supplied matrices come first, and one agency's stands in for the other's. Only on a day for which none
    is supplied are they estimated from the ratings, as of the latest month end.
    """
    source = _Source(context)
    rows: list[tuple[object, ...]] = []
    used: dict[_Candidate, int] = {}
    for day in days:
        supplied = source.supplied(day)
        offered = supplied or source.estimated(latest_month_end(day))
        for agency, candidate in offered.items():
            if candidate.note:
                context.note(candidate.note, day)
            if candidate.data_end and day < candidate.data_end:
                context.note(
                    f"the {agency} matrix rests on data up to {candidate.data_end}, so values before then "
                    "have hindsight; give the matrices of the time, each with its valid_from",
                    day,
                )
        for agency, other in PAIRINGS:
            names = [name for name in (agency, other) if name in offered]
            if serving := next((name for name in names if offered[name].matrix is not None), None):
                index = used.setdefault(offered[serving], len(used))
                rows.append((day, agency, index, serving, None, not supplied))
            else:
                rows.append((day, agency, -1, None, offered[names[0]].fault if names else "no_matrix", False))
    matrices = np.array([candidate.matrix for candidate in used]).reshape(-1, LIVE, LIVE + 1)
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row"), matrices


@dataclass
class _Source:
    context: StepContext
    _supplied: dict[tuple[str, date], _Candidate] = field(default_factory=dict)
    _estimated: dict[date, dict[str, _Candidate]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        cells = self.context[TRANSITION_MATRICES].with_columns(pl.col("valid_from").fill_null(date.min))
        for (agency, since), matrix in cells.partition_by("agency", "valid_from", as_dict=True).items():
            self._supplied[str(agency), since] = _supplied(matrix, str(agency))

    def supplied(self, day: date) -> dict[str, _Candidate]:
        return {key[0]: self._supplied[key] for key in sorted(self._supplied) if key[1] <= day}

    def estimated(self, month_end: date) -> dict[str, _Candidate]:
        if month_end not in self._estimated:
            found = notch_matrices(self.context[RATINGS], month_end, self.context.settings[RatingsSettings])
            self._estimated[month_end] = {
                agency: _estimated(found[agency], agency) for agency in AGENCIES if agency in found
            }
        return self._estimated[month_end]


def _supplied(cells: pl.DataFrame, agency: str) -> _Candidate:
    start, end = (notch(pl.col(name), pl.col("agency")) for name in ("from_rating", "to_rating"))
    live = cells.select(start, end, "probability").filter(
        pl.col("from_rating").is_between(1, DEFAULT - 1), pl.col("to_rating") != WITHDRAWN
    )
    starts, ends, probabilities = (column.to_numpy() for column in live)
    matrix = fold_matrix(starts, ends, probabilities, DEFAULT)
    rows = set(np.flatnonzero(matrix.any(axis=1)) + 1)
    if len(rows) == LIVE:
        data_end, is_dated = cells.select(
            pl.col("data_end").max(), pl.col("valid_from").max() > date.min
        ).row(0)
        undated = (
            f"the {agency} matrix has neither data_end nor valid_from, so it may rest on data later than the "
            "days that it values; give it one"
        )
        return _Candidate(matrix, note=None if data_end or is_dated else undated, data_end=data_end)
    fault = "matrix_by_letter_grade" if rows <= _LETTER_NOTCHES else "matrix_incomplete"
    return _Candidate(None, fault, f"the {agency} matrix is not used: {REMEDIES[fault]}")


def _estimated(found: NotchMatrix, agency: str) -> _Candidate:
    if found.probabilities is None:
        return _Candidate(None, "no_matrix", f"no {agency} matrix can be estimated: {found.status}")
    note = found.note and f"in the estimated {agency} matrix, {found.note}"
    return _Candidate(found.probabilities[:LIVE], note=note)
