"""Cohan, "The Ex Ante Quality of Direct Placements, 1951-61": probabilities of repayment from yields."""

from models.repayment.call import CallValues, call_adjusted
from models.repayment.fixed_characteristics import fixed_characteristics_yield
from models.repayment.probabilities import (
    compound_probability,
    implied_default_probability,
    simple_from_compound,
    simple_probability,
)
from models.repayment.realised import Exits, realised_yields
from models.repayment.states import RequiredYield, required_yield
from models.repayment.volume import VolumeFit, borrowed_adjustment, fit_volume

__all__ = [
    "CallValues",
    "Exits",
    "RequiredYield",
    "VolumeFit",
    "borrowed_adjustment",
    "call_adjusted",
    "compound_probability",
    "fit_volume",
    "fixed_characteristics_yield",
    "implied_default_probability",
    "realised_yields",
    "required_yield",
    "simple_from_compound",
    "simple_probability",
]
