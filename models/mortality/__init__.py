"""Altman, "Measuring Corporate Bond Mortality and Performance": life tables and return spreads."""

from models.mortality.ages import completed_years, year_of_life
from models.mortality.intervals import Intervals, mortality_intervals
from models.mortality.life_table import LifeTable, cumulative_mortality, life_table
from models.mortality.lives import Fate, Lives, default_loss
from models.mortality.returns import Experience, YieldHistory, break_even_spreads, return_spreads

__all__ = [
    "Experience",
    "Fate",
    "Intervals",
    "LifeTable",
    "Lives",
    "YieldHistory",
    "break_even_spreads",
    "completed_years",
    "cumulative_mortality",
    "default_loss",
    "life_table",
    "mortality_intervals",
    "return_spreads",
    "year_of_life",
]
