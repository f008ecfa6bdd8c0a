"""The cross-section regressions of value on earnings and survival: equations 13 and 15."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, log_ndtr, ndtr


@dataclass(frozen=True)
class ValuationRegression:
    """A t statistic is against 0 unless its name says otherwise."""

    risk_regressor: str
    constant: float
    constant_t: float
    earnings_coefficient: float
    earnings_t: float
    earnings_t_against_one: float
    risk_coefficient: float
    risk_t: float
    risk_t_against_one: float
    r2: float
    residual_sd: float
    cost_of_capital: float
    restricted_cost_of_capital: float
    glejser_f: float
    glejser_p_value: float
    regressor_correlation: float


def cost_of_capital(constant: float) -> float:
    """The constant is −log ρ."""
    return float(np.exp(-constant))


def regress_values(
    value: np.ndarray, earnings: np.ndarray, safety_index: np.ndarray, negligible_probability: float
) -> ValuationRegression | None:
    """``value`` is V − T·B and ``earnings`` E(X)(1 − T) a year, both positive. None if collinear.

    When every ruin probability is negligible, log survival is all but 0 and the log index stands in.
    """
    all_safe = bool((ndtr(-safety_index) < negligible_probability).all())
    log_value, log_earnings, log_survival = np.log(value), np.log(earnings), log_ndtr(safety_index)
    risk = np.log(safety_index) if all_safe else log_survival
    design = np.column_stack([np.ones(len(value)), log_earnings, risk])
    if np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    inverse = np.linalg.pinv(design)
    freedom = len(value) - design.shape[1]
    coefficients = inverse @ log_value
    residuals = log_value - design @ coefficients
    residual_sd = np.sqrt(residuals @ residuals / freedom)
    errors = residual_sd * np.linalg.norm(inverse, axis=1)

    def r2(response: np.ndarray) -> float:
        return 1 - np.var(response - design @ (inverse @ response)) / np.var(response)

    with np.errstate(all="ignore"):  # an exact fit has no t statistics
        t, t_against_one = coefficients / errors, (coefficients - 1) / errors
        explained = np.maximum(r2(np.abs(residuals)), 0)
        glejser_f = explained / (1 - explained) * freedom / 2
        return ValuationRegression(
            risk_regressor="log_safety_index" if all_safe else "log_survival",
            constant=coefficients[0],
            constant_t=t[0],
            earnings_coefficient=coefficients[1],
            earnings_t=t[1],
            earnings_t_against_one=t_against_one[1],
            risk_coefficient=coefficients[2],
            risk_t=t[2],
            risk_t_against_one=t_against_one[2],
            r2=r2(log_value),
            residual_sd=residual_sd,
            cost_of_capital=cost_of_capital(coefficients[0]),
            restricted_cost_of_capital=cost_of_capital(np.mean(log_value - log_earnings - log_survival)),
            glejser_f=glejser_f,
            glejser_p_value=fdtrc(2, freedom, glejser_f),
            regressor_correlation=np.corrcoef(log_earnings, risk)[0, 1],
        )
