"""The cohort estimator: where the holders of each grade stood a year later."""

import numpy as np
import scipy

from models.fixed_income.arrays import ragged
from models.migration.estimate import Counts, Estimate, per_year, tally
from models.migration.history import DAWN, NEVER, History, years_before


def cohort_counts(history: History, as_of: object, window_years: int | None = None) -> Counts:
    """Pooled over whole years that end on ``as_of`` and on its earlier anniversaries.

    An issuer's first default or withdrawal in a year is its outcome, even if it is rated again by the end.
    A grade at the end is taken without the year's switches of type.
    """
    years = history.years_observed(as_of)
    bounds = years_before(as_of, np.arange(min(years, window_years or years), -1, -1))
    first, last = (np.searchsorted(bounds[:-1], day) for day in (history.date, history.until))
    member, place = ragged((last - first) * history.rated)
    year_end = bounds[first[member] + place + 1]

    spacing = NEVER - DAWN  # sets the issuers one after another on a single axis
    keys = history.date + spacing * history.issuer
    standing = np.searchsorted(keys, year_end + spacing * history.issuer[member], side="right") - 1
    exits = np.append(np.flatnonzero(~history.rated), len(keys))
    outcome = np.minimum(standing, exits[np.searchsorted(exits, member)])

    shifted = history.shift.cumsum()
    unshifted = np.clip(history.state[outcome] - (shifted[outcome] - shifted[member]), 0, history.grades - 1)
    reached = np.where(history.rated[outcome], unshifted, history.state[outcome])
    transitions, withdrawn = tally(history.state[member], reached, history.grades)
    return Counts(transitions, transitions.sum(axis=1).astype(np.float64), withdrawn)


def cohort_matrix(counts: Counts, confidence: float) -> Estimate:
    """Shares of the issuers not withdrawn, with Clopper and Pearson's exact binomial intervals."""
    moved, tail = counts.transitions, (1 - confidence) / 2
    others = counts.exposure[:, None] - moved
    share = per_year(moved, counts.exposure)
    return Estimate(
        share,
        np.where(moved > 0, scipy.special.betaincinv(moved, others + 1, tail), share),
        np.where(others > 0, scipy.special.betaincinv(moved + 1, others, 1 - tail), share),
    )
