"""The paper's eighteen rating states. Notch 1 (AAA) has index 0; notch 17 is all of CCC to C."""

import numpy as np

from models.fixed_income.arrays import Floats, Integers

LIVE = 17
YEAR_DAYS = 365


def model_year(days: Integers) -> tuple[Integers, Floats]:
    """The model year that holds each day after settlement, from 0, and the part of it gone, in (0, 1]."""
    year = (days - 1) // YEAR_DAYS
    return year, (days - year * YEAR_DAYS) / YEAR_DAYS


def fold_matrix(start: Integers, end: Integers, probability: Floats, default: int) -> Floats:
    """A 17 x 18 matrix from cells on a longer ladder of notches, where ``default`` is the last.

    Each row is rescaled to 1, and those from notch 17 down are averaged. A row with no cells is all zero.
    """
    cells = np.zeros((default, LIVE + 1))
    np.add.at(cells, (start - 1, np.where(end == default, LIVE, np.minimum(end, LIVE) - 1)), probability)
    rows = _rescaled(cells[:-1])
    return np.vstack([rows[: LIVE - 1], _rescaled(rows[LIVE - 1 :].sum(axis=0))])


def outlook_rows(matrices: Floats, notch: Integers, lean: Floats) -> Floats:
    """Each matrix's row for a notch, mixed with the next worse (``lean`` > 0) or better (equation 4)."""
    each, weight = np.arange(len(notch)), np.abs(lean)[:, None]
    neighbour = np.clip(notch + np.sign(lean).astype(np.int64), 1, LIVE)
    return (1 - weight) * matrices[each, notch - 1] + weight * matrices[each, neighbour - 1]


def _rescaled(rows: Floats) -> Floats:
    total = rows.sum(axis=-1, keepdims=True)
    return rows / np.where(total > 0, total, 1.0)
