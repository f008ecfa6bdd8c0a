"""The assumptions of one valuation, and the alternatives of Table 5."""

from dataclasses import dataclass, replace

import numpy as np

from models.step_up.adjustment import Adjustment
from models.step_up.jarrow_lando_turnbull import JarrowLandoTurnbull
from models.step_up.kijima_komoribayashi import KijimaKomoribayashi
from models.step_up.ladder import LIVE
from models.step_up.utility import Utility

_GRADE_NOTCHES = (1, 3, 6, 9, 12, 15, 17, 18)


@dataclass(frozen=True)
class Specification:
    """Each field is the ``[step_up]`` setting of the same name."""

    calibration: str
    fitting: str
    smooth_matrix: bool
    recovery: float
    recovery_of: str
    adaptation: float
    path_dependence: bool
    outlook_weight: float
    watch_weight: float
    wealth_share: float
    utility_maturity_years: float
    grade_spreads_bp: tuple[float, ...]
    non_default_spread: str
    non_default_shares: tuple[float, float]
    non_default_share_years: tuple[float, float]
    max_price_rmse: float

    @property
    def adjustment(self) -> Adjustment:
        if self.calibration == "kk":
            return KijimaKomoribayashi()
        if self.calibration == "jlt":
            return JarrowLandoTurnbull()
        spreads = np.interp(np.arange(1, LIVE + 2), _GRADE_NOTCHES, self.grade_spreads_bp) / 1e4
        return Utility.of(spreads, self.wealth_share, self.utility_maturity_years)

    def alternatives(self, low: float, high: float, treasury: float) -> dict[str, "Specification"]:
        """This base case and Table 5's eleven departures from it, given their three recovery rates."""
        return {
            "base": self,
            "kk": replace(self, calibration="kk"),
            "recovery_low": replace(self, recovery=low, recovery_of="face"),
            "recovery_high": replace(self, recovery=high, recovery_of="face"),
            "recovery_treasury": replace(self, recovery=treasury, recovery_of="treasury"),
            "no_spread": replace(self, non_default_spread="none"),
            "spread_share": replace(self, non_default_spread="share"),
            "unsmoothed": replace(self, smooth_matrix=False),
            "adaptation_0": replace(self, adaptation=0.0),
            "adaptation_1": replace(self, adaptation=1.0),
            "piecewise_constant": replace(self, fitting="piecewise_constant"),
            "cheapest_neighbour": replace(self, fitting="cheapest_neighbour"),
        }
