"""Forward-intensity default probabilities.

After NUS-CRI (2022), "The Probability of Default Model for Insurance Companies in the United States of
America, Canada, and France".
"""

from models.insurer_pd.attribution import contributions
from models.insurer_pd.calibration import Fit, calibrate
from models.insurer_pd.distance_to_default import EquityDays, estimate_dtd, sector_share
from models.insurer_pd.level import has_helped, recent_level
from models.insurer_pd.normal_scores import ScoreMap
from models.insurer_pd.panel import Floats, Ints, Panel, Risk
from models.insurer_pd.portfolio import default_count_distribution
from models.insurer_pd.term_structure import Model, term_structure, unfold
from models.insurer_pd.validation import CAP_SHARES, Performance, performance
from models.insurer_pd_options import Options, Prior, SmcOptions

__all__ = [
    "CAP_SHARES",
    "EquityDays",
    "Fit",
    "Floats",
    "Ints",
    "Model",
    "Options",
    "Panel",
    "Performance",
    "Prior",
    "Risk",
    "ScoreMap",
    "SmcOptions",
    "calibrate",
    "contributions",
    "default_count_distribution",
    "estimate_dtd",
    "has_helped",
    "performance",
    "recent_level",
    "sector_share",
    "term_structure",
    "unfold",
]
