"""Distance to default (the paper's footnote 7), by Duan's transformed-data likelihood.

Equity is a one-year call on assets V, struck at the default point L. For a trial volatility σ each day's V
follows from its equity value. The likelihood is that of a random walk in log(V / book assets), times the
Jacobian of that inversion. The drift is profiled out.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from models.insurer_pd.panel import Floats, Ints

_VOLATILITY_BOUNDS = (1e-5, 10.0)
_WINDOWS_AT_ONCE = 256
_SHARES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class EquityDays:
    """Daily rows in firm and date order. ``gap_years`` is the trading time since the row before."""

    gap_years: Floats
    equity: Floats
    debt: Floats
    other_liabilities: Floats
    book_assets: Floats
    rate: Floats  # continuously compounded


@dataclass(frozen=True)
class Estimates:
    """By window, at its last day; NaN where the likelihood has no maximum or the default point is 0."""

    default_point: Floats
    asset_value: Floats
    asset_volatility: Floats
    log_likelihood: Floats

    @property
    def dtd(self) -> Floats:
        return np.log(self.asset_value / self.default_point) / self.asset_volatility


def estimate_dtd(days: EquityDays, first: Ints, last: Ints, share: Floats) -> Estimates:
    """For the windows of rows ``first`` to ``last``, each with its share δ of other liabilities."""
    batches = [slice(n, n + _WINDOWS_AT_ONCE) for n in range(0, len(first), _WINDOWS_AT_ONCE)]
    with np.errstate(all="ignore"):
        found = [_Windows(days, first[batch], last[batch], share[batch]).estimates() for batch in batches]
    return Estimates(*np.hstack([np.empty((4, 0)), *found]))


def sector_share(days: EquityDays, first: Ints, last: Ints, sector: Ints) -> Floats:
    """For each window, the δ in [0, 1] that maximises the summed likelihood of its sector's windows.

    It is the best of a grid, refined by a parabola through its neighbours.
    """
    days = replace(days, debt=np.maximum(days.debt, 1e-9 * days.other_liabilities))
    values = np.array(
        [estimate_dtd(days, first, last, np.full(len(first), s)).log_likelihood for s in _SHARES]
    )
    values[:, np.isnan(values).any(axis=0)] = 0
    totals = np.array([np.bincount(sector, row) for row in values])
    best = totals.argmax(axis=0)
    middle = best.clip(1, len(_SHARES) - 2)
    below, at, above = (np.take_along_axis(totals, (middle + n)[None], axis=0)[0] for n in (-1, 0, 1))
    bend = 2 * at - below - above
    peak = _SHARES[middle] + _SHARES[1] * (above - below) / np.where(bend > 0, 2 * bend, np.inf)
    return np.where(bend > 0, peak.clip(0, 1), _SHARES[best])[sector]


class _Windows:
    """Windows side by side, each padded at its start with copies of its first day, which add nothing."""

    def __init__(self, days: EquityDays, first: Ints, last: Ints, share: Floats) -> None:
        rows = np.maximum(last[:, None] - np.arange((last - first).max(), -1, -1), first[:, None])
        self._point = days.debt[rows] + share[:, None] * days.other_liabilities[rows]
        self._strike = self._point * np.exp(-days.rate[rows])
        self._equity, self._book = days.equity[rows], days.book_assets[rows]
        self._gaps = days.gap_years[rows[:, 1:]] * np.diff(rows)
        self._counted = self._gaps > 0
        self._assets = self._equity + self._strike

    def estimates(self) -> Floats:
        every, (low, high) = np.arange(len(self._gaps)), np.log(_VOLATILITY_BOUNDS)
        _, squares = self._residuals(every, np.log(self._assets / self._book))
        guess = (np.log(squares / self._counted.sum(axis=1)) / 2).clip(low + 1, high - 1)
        from scipy.optimize.elementwise import bracket_root, find_root  # slow to import

        bracket = bracket_root(
            self._score, guess - 0.05, guess + 0.05, xmin=low, xmax=high, args=(every,), maxiter=20
        )
        root = find_root(self._score, bracket.bracket, args=(every,), tolerances={"xatol": 1e-8})
        found = bracket.success & root.success & (self._point[:, -1] > 0)
        volatility = np.exp(np.where(found, root.x, guess))
        assets, d1 = self._invert(every, volatility[:, None])
        scaled = np.log(assets / self._book)
        terms = (
            np.log(2 * np.pi * volatility[:, None] ** 2 * self._gaps) / 2
            + (scaled + np.log(scipy.special.ndtr(d1)))[:, 1:]
        )
        value = -terms.sum(axis=1, where=self._counted) - self._residuals(every, scaled)[1] / (
            2 * volatility**2
        )
        return np.vstack([self._point[:, -1], np.where(found, [assets[:, -1], volatility, value], np.nan)])

    def _score(self, log_volatility: Floats, windows: Ints) -> Floats:
        """The derivative of the log-likelihood by log σ. With m = φ(d1)/N(d1), d log V / dσ = −m."""
        windows, volatility = windows.astype(np.int64).ravel(), np.exp(log_volatility).reshape(-1, 1)
        assets, d1 = self._invert(windows, volatility)
        mills = np.exp(-(d1**2) / 2) / np.sqrt(2 * np.pi) / scipy.special.ndtr(d1)
        residuals, squares = self._residuals(windows, np.log(assets / self._book[windows]))
        jacobian = np.where(mills > 0, mills * (mills + d1), 0)[:, 1:] - 1
        walk = (residuals * np.diff(mills)).sum(axis=1) / volatility[:, 0] + squares / volatility[:, 0] ** 2
        return (jacobian.sum(axis=1, where=self._counted[windows]) + walk).reshape(log_volatility.shape)

    def _residuals(self, windows: Ints, scaled: Floats) -> tuple[Floats, Floats]:
        """The returns less their drift, each over its gap; and the sum of their squares over the gaps."""
        gaps, returns = self._gaps[windows], np.diff(scaled)
        surprises = returns - gaps * (returns.sum(axis=1) / gaps.sum(axis=1))[:, None]
        residuals = np.where(gaps > 0, surprises / gaps, 0)
        return residuals, (residuals * surprises).sum(axis=1)

    def _invert(self, windows: Ints, volatility: Floats) -> tuple[Floats, Floats]:
        """V and d1, by Newton steps from the last V found. The call is convex, so they converge."""
        equity, strike, assets = self._equity[windows], self._strike[windows], self._assets[windows]
        for _ in range(200):
            d1 = np.log(assets / strike) / volatility + volatility / 2
            improved = np.fmin(
                (equity + strike * scipy.special.ndtr(d1 - volatility)) / scipy.special.ndtr(d1),
                equity + strike,
            )
            change, assets = np.abs(improved / assets - 1).max(initial=0), improved
            if change < 1e-8:
                break
        self._assets[windows] = assets
        return assets, np.log(assets / strike) / volatility + volatility / 2
