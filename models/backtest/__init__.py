"""Tests of forecast probabilities against what happened next: their level, their ranking, their stability."""

from models.backtest.level import Cohort, LevelTest, jeffreys_p_value, level_test, log_loss
from models.backtest.ranking import Estimate, Placements
from models.backtest.stability import Stability, population_stability

__all__ = [
    "Cohort",
    "Estimate",
    "LevelTest",
    "Placements",
    "Stability",
    "jeffreys_p_value",
    "level_test",
    "log_loss",
    "population_stability",
]
