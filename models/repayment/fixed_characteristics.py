"""The yield on an issue of fixed characteristics (Table 5-6)."""

import numpy as np

from models.fixed_income.arrays import Floats
from models.regression import with_intercept

_NEGLIGIBLE = 1e-9


def fixed_characteristics_yield(
    yields: Floats, characteristics: Floats, fixed: Floats, min_degrees_of_freedom: int
) -> float:
    """One quarter's cross-section regression of yields, evaluated at the ``fixed`` characteristics.

    NaN if the issues are too few, or cannot tell: all of one term, say, which is not the fixed one.
    """
    if len(yields) <= min_degrees_of_freedom:
        return np.nan
    # Measured from the fixed issue, the answer is the intercept.
    design = with_intercept(characteristics - fixed)
    left, sizes, right = np.linalg.svd(design, full_matrices=False)
    real = sizes > _NEGLIGIBLE * sizes[0]
    intercept = right[real, 0]
    if len(yields) - real.sum() < min_degrees_of_freedom or intercept @ intercept < 1 - _NEGLIGIBLE:
        return np.nan
    return float(intercept @ (left[:, real].T @ yields / sizes[real]))
