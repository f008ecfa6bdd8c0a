"""Vinso (1976), "Valuation and the Risk of Ruin": collective risk theory applied to a firm's reserves."""

from models.ruin.cross_section import regress_values
from models.ruin.earnings import EarningsFit, SeriesFit, fit_earnings
from models.ruin.first_passage import cumulative_ruin_probability, ever_ruin_probability
from models.ruin.forecast import EarningsForecast, forecast_earnings
from models.ruin.moments import Moments
from models.ruin.outlook import ReserveOutlook
from models.ruin.process import QUARTERS_PER_YEAR, ReserveProcess
from models.ruin.safety import index_for, required_drift, riskiest_point, safety_index, survival_probability
from models.ruin.trend import covers_every_season
from models.ruin.valuation import firm_values

__all__ = [
    "QUARTERS_PER_YEAR",
    "EarningsFit",
    "EarningsForecast",
    "Moments",
    "ReserveOutlook",
    "ReserveProcess",
    "SeriesFit",
    "covers_every_season",
    "cumulative_ruin_probability",
    "ever_ruin_probability",
    "firm_values",
    "fit_earnings",
    "forecast_earnings",
    "index_for",
    "regress_values",
    "required_drift",
    "riskiest_point",
    "safety_index",
    "survival_probability",
]
