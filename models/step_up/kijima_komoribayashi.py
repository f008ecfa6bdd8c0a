"""Kijima and Komoribayashi's risk adjustment (equation 6): every live state is scaled by theta."""

import numpy as np

from models.fixed_income.arrays import Floats, Integers


class KijimaKomoribayashi:
    """Feasible while no default probability is negative."""

    start = 1.0
    stride = 0.25

    def adjust(self, rows: Floats, own: Integers, theta: Floats) -> tuple[Floats, Floats]:
        slope = rows.copy()
        slope[..., -1] -= 1
        adjusted = theta[:, None, None] * slope
        adjusted[..., -1] += 1
        return adjusted, slope

    def limits(self, rows: Floats, own: Integers) -> tuple[Floats, Floats]:
        return np.zeros(len(rows)), 1 / np.maximum(1 - rows[..., -1].min(axis=1), 1e-9)
