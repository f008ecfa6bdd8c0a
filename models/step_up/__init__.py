"""Lando and Mortensen, "On the pricing of step-up bonds in the European telecom sector"."""

from models.step_up.bonds import Bonds
from models.step_up.history import replay
from models.step_up.ladder import LIVE, YEAR_DAYS, fold_matrix
from models.step_up.market import Books, Market
from models.step_up.provisions import RULES, Provisions, Standing
from models.step_up.specification import Specification
from models.step_up.valuation import Valuation

__all__ = [
    "LIVE",
    "RULES",
    "YEAR_DAYS",
    "Bonds",
    "Books",
    "Market",
    "Provisions",
    "Specification",
    "Standing",
    "Valuation",
    "fold_matrix",
    "replay",
]
