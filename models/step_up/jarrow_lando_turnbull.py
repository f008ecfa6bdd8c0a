"""Jarrow, Lando and Turnbull's risk adjustment (equation 5): every move is scaled by theta."""

import numpy as np

from models.fixed_income.arrays import Floats, Integers


class JarrowLandoTurnbull:
    """Feasible while no probability of keeping a rating is negative."""

    start = 1.0
    stride = 1.0

    def adjust(self, rows: Floats, own: Integers, theta: Floats) -> tuple[Floats, Floats]:
        stays = _stays(rows, own)
        slope = rows - stays
        return stays + theta[:, None, None] * slope, slope

    def limits(self, rows: Floats, own: Integers) -> tuple[Floats, Floats]:
        moves = 1 - (rows * _stays(rows, own)).sum(axis=2)
        return np.zeros(len(rows)), 1 / np.maximum(moves.max(axis=1), 1e-9)


def _stays(rows: Floats, own: Integers) -> Floats:
    return np.eye(rows.shape[-1])[own]
