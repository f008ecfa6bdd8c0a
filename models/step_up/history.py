"""Today's steps, found by replaying a rating history that may have gaps."""

import numpy as np

from models.fixed_income.arrays import Integers
from models.step_up.provisions import Provisions


def replay(
    provisions: Provisions,
    counts: Integers,
    notches: Integers,
    before: tuple[Integers | int, Integers | int] = (0, 0),
) -> tuple[Integers, Integers]:
    """The fewest and the most steps that can stand after each fixing, given those ``before`` the first.

    Bond b has ``counts[b]`` fixings in date order, each a row of ``notches`` (Moody's, S&P), with 0 where
    the issuer's ratings are not known. Steps rise with both notches, so the two ends bound every history.
    """
    each = provisions.take(np.repeat(np.arange(len(counts)), counts))
    known = notches.all(axis=1)
    floor, ceiling = each.bounds(*np.where(known, notches.T, 0))
    highest = (np.where(known, bound, each.most_steps) for bound in (floor, ceiling))
    return _run(before[0], counts, floor, ceiling), _run(before[1], counts, *highest)


def _run(before: Integers | int, counts: Integers, floor: Integers, ceiling: Integers) -> Integers:
    steps, ends = np.empty_like(floor), np.cumsum(counts)
    at, held = ends - counts, np.broadcast_to(before, len(counts))
    while (going := at < ends).any():
        at, ends = at[going], ends[going]
        steps[at] = held = np.clip(held[going], floor[at], ceiling[at])
        at = at + 1
    return steps
