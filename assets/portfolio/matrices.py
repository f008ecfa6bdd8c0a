"""The default curve that a transition matrix gives each agency's notches."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from assets.core.step import StepContext
from assets.overview.settings import OverviewSettings
from assets.portfolio.feeds import LONGEST_YEARS
from assets.ratings import scales
from assets.ratings.feeds import TRANSITION_MATRICES
from assets.ratings.tables import RATING_MIGRATION
from models.fixed_income.arrays import Floats
from models.portfolio import matrix_pds

_NOTCHES = range(1, scales.DEFAULT)
_NO_DEFAULT = 1e-12
_SERVED = {"agency": pl.String, "notch": pl.Int64, "curve": pl.String, "pd_basis": pl.String}


@dataclass(frozen=True, eq=False)
class _Matrix:
    """``probabilities`` is by rating, with a last column for default. ``rows`` has each served notch's."""

    name: str
    ratings: list[str]
    probabilities: Floats
    rows: dict[int, int]


def rating_curves(context: StepContext, agencies: list[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The ``curve`` and ``pd_basis`` of each ``agency`` and ``notch`` that has one, and the curves' points.

    An agency's own supplied matrix comes first, then another's, then its own estimate. AM Best's scale is
    not the others', so it neither lends nor borrows.
    """
    supplied, estimated = dict(_supplied(context)), dict(_estimated(context))
    served: dict[tuple[str, int], tuple[str, str]] = {}
    points = []
    for agency in agencies:
        lent = [each for other, each in supplied.items() if "am_best" not in (agency, other)]
        for matrix in filter(None, (supplied.get(agency), *lent, estimated.get(agency))):
            for notch, row in matrix.rows.items():
                curve = f"{matrix.name}:{matrix.ratings[row]}"
                served.setdefault((agency, notch), (curve, f"row {matrix.ratings[row]} of the {matrix.name}"))
    for matrix in (*supplied.values(), *estimated.values()):
        for rating, pds in zip(matrix.ratings, matrix_pds(matrix.probabilities, LONGEST_YEARS), strict=True):
            points += [(f"{matrix.name}:{rating}", 12 * year, pd) for year, pd in enumerate(pds, 1)]
    schema = {"curve": pl.String, "horizon_months": pl.Int64, "cumulative_pd": pl.Float64}
    return (
        pl.DataFrame([(*key, *found) for key, found in served.items()], _SERVED, orient="row"),
        pl.DataFrame(points, schema, orient="row"),
    )


def stale_agencies(context: StepContext) -> pl.Series:
    """Those whose history ended long before the step's date."""
    months = context.settings[OverviewSettings].max_evidence_age_months
    is_stale = pl.col("observed_until") < pl.col("as_of").dt.offset_by(f"-{months}mo")
    return context[RATING_MIGRATION].filter(is_stale)["agency"].unique()


def _supplied(context: StepContext) -> Iterator[tuple[str, _Matrix]]:
    """Withdrawals are spread over a row. A notch without a row takes the nearest one of its letter grade."""
    since = pl.col("valid_from").fill_null(pl.date(1, 1, 1))
    cells = (
        context[TRANSITION_MATRICES]
        .filter(since == since.max().over("agency"))
        .with_columns(
            start=scales.notch(pl.col("from_rating"), pl.col("agency")),
            end=scales.notch(pl.col("to_rating"), pl.col("agency")),
        )
        .filter(pl.col("start").is_in(_NOTCHES), pl.col("end") != scales.WITHDRAWN, pl.col("probability") > 0)
    )
    for (agency,), own in sorted(cells.partition_by("agency", as_dict=True).items()):
        symbols = dict(own.select("start", "from_rating").sort("start").rows())
        starts, rows = list(symbols), {}
        for notch in _NOTCHES:
            if alike := [start for start in starts if _letters()[start] == _letters()[notch]]:
                rows[notch] = starts.index(min(alike, key=lambda start: (abs(start - notch), -start)))
        places = rows | {scales.DEFAULT: len(starts)}
        if (lost := own.filter(~pl.col("end").is_in(list(places)))).height:
            context.note(f"the {agency} matrix is not used: it has no row for {lost['to_rating'][0]}; add it")
            continue
        if (data_end := own.select(pl.col("data_end").max()).item()) and data_end > context.as_of:
            context.note(
                f"the {agency} matrix rests on data up to {data_end}, so its PDs have hindsight; give the "
                "matrices of the time, each with its valid_from"
            )
        matrix = np.zeros((len(starts), len(starts) + 1))
        for start, end, probability in own.select("start", "end", "probability").rows():
            matrix[places[start], places[end]] += probability
        matrix /= matrix.sum(axis=1, keepdims=True)
        yield agency, _Matrix(f"supplied {agency} matrix", list(symbols.values()), matrix, rows)


def _estimated(context: StepContext) -> Iterator[tuple[str, _Matrix]]:
    """The duration matrix by letter. A row serves if the view ``latest_ratings`` would show its PD."""
    pd, most = pl.col("probability"), context.settings[OverviewSettings].max_interval_ratio
    is_sound = ~pl.col("is_sparse") & (pd >= _NO_DEFAULT) & (pl.col("probability_upper") <= most * pd)
    cells = context[RATING_MIGRATION].filter(
        ~pl.col("agency").is_in(stale_agencies(context).implode()), method="duration", scale="letter"
    )
    for (agency,), own in cells.sort("from_rank", "to_rank").partition_by("agency", as_dict=True).items():
        sound = own.filter(is_sound, to_rating="D")["from_rating"]
        # A grade that was never held is never reached either, so its empty row does no harm.
        matrix = own["probability"].fill_null(0).to_numpy().reshape(len(scales.LETTERS), -1)
        rows = {
            notch: scales.LETTERS.index(letter) for notch, letter in _letters().items() if letter in sound
        }
        yield agency, _Matrix(f"estimated {agency} matrix", list(scales.LETTERS), matrix, rows)


@cache
def _letters() -> dict[int, str]:
    """By notch. Not made on import: a process that forks after polars has begun to work would hang."""
    return dict(zip(_NOTCHES, pl.select(scales.letter(pl.lit(pl.Series(_NOTCHES)))).to_series(), strict=True))
