"""Covariates that a few absurd statements have switched off, under the paper's model."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

_TAIL_PCT = 2.5
_SWAMPED = 0.9


def outlier_share(values: NDArray[np.float64]) -> float | None:
    """The share of the variance that goes when both tails are clipped; None if nothing else varies."""
    inner = np.clip(values, *np.percentile(values, [_TAIL_PCT, 100 - _TAIL_PCT]))
    return float(max(1 - inner.var() / values.var(), 0)) if np.ptp(inner) else None


def swamped(covariates: pl.DataFrame) -> str | None:
    """The warning, from pd_covariates."""
    names = covariates.filter(pl.col("outlier_share") > _SWAMPED)["covariate"].to_list()
    if not names:
        return None
    return (
        f"outliers have swamped {', '.join(names)}: a few statements hold over {_SWAMPED:.0%} of the "
        "variance, so the coefficient says little of other firms; correct them, raise pd.panel.winsor_pct "
        'or set pd.model = "robust"'
    )
