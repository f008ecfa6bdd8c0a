"""The accuracy ratio and CAP curve (the paper's footnote 9) and the dynamic R² (footnote 10)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.insurer_pd.cumulative import TiledRows
from models.insurer_pd.panel import Floats, Ints, Panel, Risk
from models.insurer_pd.term_structure import Model

CAP_SHARES = np.append(np.arange(0, 50, 2), np.arange(50, 1001, 10)) / 1000

_BUCKETS = 2**17


class Ranking:
    """Probabilities, and those of the cases that defaulted. Some cases must have survived."""

    def __init__(self, scores: Floats, of_defaults: Floats) -> None:
        levels, self._defaults = np.unique(of_defaults, return_counts=True)
        self._cases, self._below = len(scores), _counts_below(scores, levels)

    def accuracy_ratio(self) -> float:
        """2·AUC − 1, with ties halved."""
        defaults, twice_below = int(self._defaults.sum()), int(self._defaults @ self._below.sum(axis=1))
        return (twice_below - defaults**2) / (defaults * (self._cases - defaults)) - 1

    def cap_curve(self) -> Floats:
        """The share of defaults within each of CAP_SHARES of the cases, highest first; straight over ties."""
        up_to = self._defaults.cumsum()
        missed = np.column_stack([up_to - self._defaults, up_to])
        return 1 - np.interp((1 - CAP_SHARES) * self._cases, self._below.ravel(), missed.ravel()) / up_to[-1]


def _counts_below(scores: Floats, levels: Floats) -> Ints:
    """For each of the rising ``levels``, how many scores are below it, and how many are at most it.

    The bits of a float that is not negative rise with it, so they sort the scores into buckets at no cost.
    Only the few scores that share a bucket with a level need sorting.
    """
    bits = levels.view(np.int64)
    shift = int((bits[-1] - bits[0]) // _BUCKETS).bit_length()
    origin = int(bits[0]) - (1 << shift)  # the scores below every level fall in bucket 0
    own, buckets = bits - origin >> shift, scores.view(np.int64) - origin
    buckets >>= shift
    buckets.clip(0, own[-1] + 1, out=buckets)
    shared = np.zeros(own[-1] + 2, bool)
    shared[own] = True
    apart = (np.bincount(buckets, minlength=len(shared)) * ~shared).cumsum()[own]
    near = np.sort(scores.compress(shared.take(buckets)))
    return np.column_stack(
        [apart + near.searchsorted(levels, "left"), apart + near.searchsorted(levels, "right")]
    )


@dataclass(frozen=True)
class Performance:
    """At one horizon. Firms and rates are by month, and NaN where there is no firm or the window is open."""

    firm_months: int
    defaults: int
    defaulted_firms: int
    ranking: Ranking | None
    firms: Ints
    predicted_rates: Floats
    realised_rates: Floats
    dynamic_r2: float | None
    dynamic_r2_months: int


def performance(model: Model, panel: Panel, first_month: int = 0) -> Iterator[Performance]:
    """One horizon after another, over the rows from ``first_month`` whose whole window has ended."""
    counts = np.bincount(panel.month, minlength=panel.months)
    firms = np.where(counts > 0, counts, np.nan)
    doomed = np.flatnonzero(panel.outcome[panel.firm] == Risk.DEFAULT)
    ahead = panel.exit_month[panel.firm[doomed]] - panel.month[doomed]
    tiled = TiledRows(panel, first_month)
    month = panel.month[tiled.rows].astype(np.int16)
    runs = np.flatnonzero(np.diff(month, prepend=-1))  # of rows with one month
    place = np.zeros(len(panel.month), np.int64)  # of each scored row among the scores
    place[tiled.rows] = np.arange(len(month))
    for horizon, scores in enumerate(tiled.cumulative_pds(model), 1):
        hits, ended_months = doomed[ahead <= horizon], max(panel.months - horizon, 0)
        realised = np.bincount(panel.month[hits], minlength=panel.months) / firms
        realised[ended_months:] = np.nan
        predicted = np.bincount(month[runs], np.add.reduceat(scores, runs), panel.months) / firms
        predicted[:first_month] = np.nan
        ended = int(counts[first_month:ended_months].sum())
        hits = hits[(panel.month[hits] >= first_month) & (panel.month[hits] < ended_months)]
        rankable = 0 < len(hits) < ended and not np.isnan(scores[0])
        yield Performance(
            ended,
            len(hits),
            len(np.unique(panel.firm[hits])),
            Ranking(scores[month < ended_months], scores[place[hits]]) if rankable else None,
            counts,
            predicted,
            realised,
            *dynamic_r2(predicted, realised, horizon),
        )


def dynamic_r2(predicted: Floats, realised: Floats, horizon: int) -> tuple[float | None, int]:
    """With the number of months used. The naive forecast is the rate over the window that has just ended."""
    errors = (realised - predicted)[horizon:]
    naive = realised[horizon:] - realised[:-horizon]
    known = np.isfinite(errors + naive)
    baseline = naive[known] @ naive[known]
    return (float(1 - errors[known] @ errors[known] / baseline) if baseline else None), int(known.sum())
