"""The accuracy ratio and CAP curve (the paper's footnote 9) and the dynamic R² (footnote 10)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.insurer_pd.panel import Floats, Ints, Panel, Risk
from models.insurer_pd.term_structure import Model, unfold

CAP_SHARES = np.append(np.arange(0, 50, 2), np.arange(50, 1001, 10)) / 1000


class Ranking:
    """Scores, and those of the cases that defaulted. Both defaults and survivors must be among them."""

    def __init__(self, scores: Floats, of_defaults: Floats) -> None:
        self._all, self._defaults = np.sort(scores), np.sort(of_defaults)

    def accuracy_ratio(self) -> float:
        """2·AUC − 1, with ties halved."""
        cases, defaults = len(self._all), len(self._defaults)
        twice_below = sum(
            int(self._all.searchsorted(self._defaults, side).sum()) for side in ("left", "right")
        )
        return (twice_below - defaults**2) / (defaults * (cases - defaults)) - 1

    def cap_curve(self) -> Floats:
        """The share of defaults within each of CAP_SHARES of the cases, highest first; straight over ties."""
        levels, counts = np.unique(self._defaults, return_counts=True)
        below = np.column_stack([self._all.searchsorted(levels, side) for side in ("left", "right")])
        missed = np.column_stack([counts.cumsum() - counts, counts.cumsum()])
        left_out = np.interp((1 - CAP_SHARES) * len(self._all), below.ravel(), missed.ravel())
        return 1 - left_out / len(self._defaults)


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
    rows = np.argsort(panel.month, kind="stable")
    rows = rows[panel.month[rows] >= first_month]
    scored = replace(
        panel, **{name: getattr(panel, name)[rows] for name in ("firm", "month", "spell", "cell")}
    )
    place = np.full(len(panel.month), len(rows))
    place[rows] = np.arange(len(rows))
    for horizon, probabilities in enumerate(unfold(model, scored.linear), 1):
        scores, hits = probabilities.cumulative_pd, doomed[ahead <= horizon]
        realised = np.bincount(panel.month[hits], minlength=panel.months) / firms
        realised[max(panel.months - horizon, 0) :] = np.nan
        predicted = np.bincount(scored.month, scores, panel.months) / firms
        predicted[:first_month] = np.nan
        ended = int(np.searchsorted(scored.month, panel.months - horizon))
        hits = hits[place[hits] < ended]
        rankable = 0 < len(hits) < ended and not np.isnan(scores[0])
        yield Performance(
            ended,
            len(hits),
            len(np.unique(panel.firm[hits])),
            Ranking(scores[:ended], scores[place[hits]]) if rankable else None,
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
