"""A complete matrix from a history in which some grades are thinly observed."""

import numpy as np

from models.fixed_income.arrays import Floats
from models.migration.duration import one_year_matrix, square_generator
from models.migration.estimate import Counts


def sparse_grades(counts: Counts, min_years: float) -> np.ndarray:
    """Whether each grade has too few issuer-years, or was never left, so that it would seem riskless."""
    return (counts.exposure < min_years) | (counts.transitions.sum(axis=1) == 0)


def pooled_matrix(counts: Counts, min_years: float) -> Floats:
    """The square duration matrix, each sparse grade pooled with the fewest neighbours that make it enough.

    A neighbour's move by so many grades counts as a move by as many from the sparse grade, stopping at the
    ends of the scale; its default counts as a default. The history must hold at least one move.
    """
    grades = len(counts.exposure)
    scale, rates = np.arange(grades), np.zeros(counts.transitions.shape)
    for grade in scale:
        moves, years = np.zeros(grades + 1), 0.0
        for distance in scale:
            for other in scale[np.abs(scale - grade) == distance]:
                shifted = np.append(np.clip(scale + grade - other, 0, grades - 1), grades)
                moves += np.bincount(shifted, counts.transitions[other], grades + 1)
                years += counts.exposure[other]
            moves[grade] = 0
            if years >= min_years and moves.any():
                break
        rates[grade] = moves / years
    return one_year_matrix(square_generator(rates))
