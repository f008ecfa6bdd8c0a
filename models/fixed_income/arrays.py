"""Array types, and rows of unequal length stored end to end."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Dates = NDArray[np.datetime64]


def offsets_of(counts: Integers) -> Integers:
    """Where each row starts, and then where the last one ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(counts)])


def ragged(counts: Integers) -> tuple[Integers, Integers]:
    """For rows of these lengths laid end to end: each element's row, and its place in that row."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - offsets_of(counts)[row]
