"""The cross-section regressions of value on earnings and survival: equations 13 and 15."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.regression import independent_columns, least_squares

_ROUNDING = 1e-10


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
    normality_w: float
    normality_p_value: float


def cost_of_capital(constant: float) -> float:
    """The constant is −log ρ."""
    return float(np.exp(-constant))


def median_cost_of_capital(value: np.ndarray, earnings: np.ndarray, safety_index: np.ndarray) -> float:
    """The median of the rates at which equation 12 gives each firm's value. None has a currency unit."""
    return float(np.median(earnings * scipy.special.ndtr(safety_index) / value))


def regress_values(
    value: np.ndarray, earnings: np.ndarray, safety_index: np.ndarray, negligible_probability: float
) -> ValuationRegression | None:
    """``value`` is V − T·B and ``earnings`` E(X)(1 − T) a year, both positive. None if collinear.

    When every ruin probability is negligible, log survival is all but 0 and the log index stands in.
    """
    all_safe = bool((scipy.special.ndtr(-safety_index) < negligible_probability).all())
    log_value, log_earnings, log_survival = (
        np.log(value),
        np.log(earnings),
        scipy.special.log_ndtr(safety_index),
    )
    risk = np.log(safety_index) if all_safe else log_survival
    regressors = np.column_stack([log_earnings, risk])
    if len(independent_columns(regressors)) < regressors.shape[1]:
        return None
    fit = least_squares(log_value, regressors)
    glejser = least_squares(np.abs(fit.residuals), regressors)
    normality_w, normality_p_value = _shapiro_wilk(fit.residuals)
    coefficients, t = fit.coefficients, fit.t
    with np.errstate(all="ignore"):  # an exact fit has no t statistics
        t_against_one = (coefficients - 1) / fit.standard_errors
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
            r2=fit.r_squared,
            residual_sd=fit.standard_error_of_estimate,
            cost_of_capital=cost_of_capital(coefficients[0]),
            restricted_cost_of_capital=cost_of_capital(np.mean(log_value - log_earnings - log_survival)),
            glejser_f=glejser.f,
            glejser_p_value=glejser.f_p_value,
            regressor_correlation=np.corrcoef(log_earnings, risk)[0, 1],
            normality_w=normality_w,
            normality_p_value=normality_p_value,
        )


def _shapiro_wilk(residuals: np.ndarray) -> tuple[float, float]:
    """The residuals are logarithms, so those of an exact fit are near 0 in any unit. They have no test."""
    from scipy.stats import shapiro

    return tuple(shapiro(residuals)) if np.ptp(residuals) > _ROUNDING else (np.nan, np.nan)
