"""The forward direction (Table 5-1): from states of nature to the yield that a lender should require."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, nan

from models.repayment.probabilities import simple_from_compound


@dataclass(frozen=True)
class RequiredYield:
    """``rate`` is NaN where repayment is impossible, and no yield would do."""

    compound_probability: float
    simple_probability: float
    rate: float


def required_yield(
    states: Sequence[float], repayment: Sequence[float], years: float, riskless_yield: float
) -> RequiredYield:
    """r = (1 + g) / P - 1, from each state's probability and the probability of repayment in it."""
    compound = fsum(state * repaid for state, repaid in zip(states, repayment, strict=True))
    simple = simple_from_compound(compound, years)
    return RequiredYield(compound, simple, (1 + riskless_yield) / simple - 1 if simple > 1e-300 else nan)
