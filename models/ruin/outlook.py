"""Reserves under a forecast of earnings: they gain EBIT, lose interest, and are seen at quarters' ends."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import scipy

from models.ruin.forecast import EarningsForecast, total_covariance
from models.ruin.process import QUARTERS_PER_YEAR

_PATHS = 512
_FIRMS_PER_BLOCK = 128
_SECANT_STEPS = 4


@dataclass(frozen=True)
class ReserveOutlook:
    """Each firm's reserves at its last report (not negative), its interest a quarter, and its forecast.

    Every array over time is firms by the first ``quarters`` quarter ends.
    """

    reserves: np.ndarray
    interest: np.ndarray
    earnings: EarningsForecast

    def centres(self, quarters: int) -> np.ndarray:
        """The median of reserves."""
        paid = self.interest[:, None] * np.arange(1, quarters + 1)
        return self.reserves[:, None] + self.earnings.centres(quarters) - paid

    def below_zero(self, quarters: int) -> np.ndarray:
        """The chance that reserves are below zero at each quarter's end."""
        distance = self.centres(quarters) / self.earnings.scales(quarters)
        return scipy.special.stdtr(self.earnings.degrees_of_freedom, -distance)

    def ruined_by(self, horizons: list[int]) -> np.ndarray:
        """The chance that they have been below zero at any quarter's end: firms by ``horizons``, in quarters.

        The first year has paths of its own, so that its figures do not depend on the longest horizon.
        """
        asked = np.array(horizons)
        chances = np.empty((len(self.reserves), len(asked)))
        first_year = asked <= QUARTERS_PER_YEAR
        chances[:, first_year] = self._by_paths(QUARTERS_PER_YEAR, asked[first_year])
        if not first_year.all():
            least = self._by_paths(QUARTERS_PER_YEAR, np.array([QUARTERS_PER_YEAR]))
            chances[:, ~first_year] = np.maximum(self._by_paths(asked.max(), asked[~first_year]), least)
        at_one_moment = np.maximum.accumulate(self.below_zero(asked.max()), axis=1)[:, asked - 1]
        return np.maximum(chances, at_one_moment)

    def interest_capacity(self, probability: float, quarters: int) -> np.ndarray:
        """The interest a quarter at which the highest of ``below_zero`` is ``probability``."""
        room = self.reserves[:, None] + self.earnings.quantile(probability, quarters)
        return (room / np.arange(1, quarters + 1)).min(axis=1)

    def one_year_interest_capacity(self, probability: float) -> np.ndarray:
        """The interest a quarter at which ruin within a year has ``probability``.

        That chance is at least the worst quarter's and at most four times it, which brackets the answer. As a
        quantile of Student's t it is nearly linear in interest, so a few secants find it.
        """
        freedom = self.earnings.degrees_of_freedom

        def excess(interest: np.ndarray) -> np.ndarray:
            chance = replace(self, interest=interest).ruined_by([QUARTERS_PER_YEAR])[:, 0]
            return scipy.special.stdtrit(freedom, chance) - scipy.special.stdtrit(freedom, probability)

        low = self.interest_capacity(probability / QUARTERS_PER_YEAR, QUARTERS_PER_YEAR)
        high = self.interest_capacity(probability, QUARTERS_PER_YEAR)
        before, excess_before, guess = low, excess(low), high
        for _ in range(_SECANT_STEPS):
            excess_now = excess(guess)
            rise = np.where(excess_now == excess_before, np.inf, excess_now - excess_before)
            step = excess_now * (guess - before) / rise
            before, excess_before, guess = guess, excess_now, np.clip(guess - step, low, high)
        return guess

    def _by_paths(self, quarters: int, horizons: np.ndarray) -> np.ndarray:
        cushions = self.centres(quarters) / self.earnings.scale[:, None]
        blocks = np.split(cushions, range(_FIRMS_PER_BLOCK, len(cushions), _FIRMS_PER_BLOCK))
        return np.vstack([_first_passage(one, horizons, self.earnings.degrees_of_freedom) for one in blocks])


def _first_passage(cushions: np.ndarray, horizons: np.ndarray, freedom: float) -> np.ndarray:
    """The chance that cushion + W·path has been negative, from firms by quarters to firms by horizons.

    On one normal path, the firm survives a quarter if V = 1/W is above −path/cushion (or below it, where the
    cushion is negative). So it survives them all for an interval of V, whose chance is exact: freedom·V² is
    χ². Only the paths are averaged over, which keeps even a tiny probability accurate.
    """
    paths = _normal_paths(cushions.shape[1])
    lowest, highest = np.zeros((len(cushions), _PATHS)), np.full((len(cushions), _PATHS), np.inf)
    chances = np.empty((len(cushions), len(horizons)))
    for quarter, (cushion, path) in enumerate(zip(cushions.T, paths, strict=True), start=1):
        with np.errstate(divide="ignore"):
            limit = -path / cushion[:, None]
        is_short = cushion[:, None] < 0
        np.maximum(lowest, limit, out=lowest, where=~is_short)
        np.minimum(highest, limit, out=highest, where=is_short)
        if quarter in horizons:
            ruined = scipy.special.chdtr(freedom, freedom * lowest**2) + scipy.special.chdtrc(
                freedom, freedom * highest.clip(0) ** 2
            )
            chances[:, horizons == quarter] = ruined.clip(max=1).mean(axis=1, keepdims=True)
    return chances


@cache
def _normal_paths(quarters: int) -> np.ndarray:
    """Running totals, quarters by paths, from Sobol' points laid along the principal components.

    The first component is cut into equal slices. Every firm and run has the same paths.
    """
    from scipy.stats import qmc

    points = qmc.Sobol(quarters, scramble=False).random(_PATHS) + 0.5 / _PATHS
    variances, axes = np.linalg.eigh(total_covariance(quarters))
    components = (axes * np.sign(axes[-1]) * np.sqrt(variances))[:, ::-1]
    return components @ scipy.special.ndtri(points).T
