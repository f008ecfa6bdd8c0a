"""Step-up values the plain way: one issuer-day at a time, scipy's least squares, the dense joint matrix.

It shares only the inputs and the smoothed matrices with ``models.step_up``, and the tests compare the two.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np
from scipy.optimize import brentq, least_squares

from models.step_up import RULES, Bonds, Market, Specification

_PAIRS = [(i, j) for i in range(1, 18) for j in range(1, 18)]
_SINGLES = [(i, i) for i in range(1, 18)]
Fix = Callable[[int, int, int], int]


@dataclass(frozen=True)
class Bond:
    days: np.ndarray
    amounts: np.ndarray
    accruals: np.ndarray
    price: float

    @property
    def years(self) -> int:
        return ceil(self.days[-1] / 365)


def bond_at(bonds: Bonds, n: int) -> Bond:
    own = slice(bonds.first[n], bonds.first[n] + bonds.counts[n])
    return Bond(bonds.days[own], bonds.amounts[own], bonds.accruals[own], bonds.dirty_price[n])


def rule_of(market: Market, n: int, rule: str | None = None) -> Fix:
    """The new steps, from the old ones and the two notches."""
    terms = market.provisions
    trigger, cap, steps_down = int(terms.trigger[n]), int(terms.max_steps[n]), terms.steps_down[n]
    rule = rule or RULES[terms.rule[n]]

    def fix(steps: int, moodys: int, sp: int) -> int:
        a, b = (min(max(notch - trigger + 1, 0), cap) for notch in (moodys, sp))
        both = min(max(steps, min(a, b)), max(a, b))
        new = {"both": both, "each": a + b, "either": max(a, b), "moodys": a, "sp": b}[rule]
        return new if steps_down else max(new, steps)

    return fix


def joint_matrix(moodys: np.ndarray, sp: np.ndarray, adaptation: float) -> np.ndarray:
    """The 289 x 289 moves between pairs of live ratings."""
    alive_moodys, alive_sp = moodys.sum(axis=1), sp.sum(axis=1)
    alive = np.add.outer(alive_moodys, alive_sp).reshape(-1, 1) / 2
    joint = (1 - adaptation) * alive * np.kron(moodys / alive_moodys[:, None], sp / alive_sp[:, None])
    joint[:, ::18] += adaptation * (moodys[:, None] + sp[None]).reshape(289, 17) / 2
    return joint


class IssuerDay:
    def __init__(self, market: Market, book: int, chosen: Specification) -> None:
        self.market, self.book, self.chosen = market, book, chosen
        self.notch = market.books.notch[book]
        own = np.flatnonzero(market.references.book == book)
        self.references = sorted((bond_at(market.references, n) for n in own), key=lambda bond: bond.days[-1])
        self.government = market.zero_rates[market.books.curve[book]]
        years, spread = np.arange(len(self.government)) / 365, 0.0
        if chosen.non_default_spread == "series":
            spread = market.books.non_default_spread[book]
        elif chosen.non_default_spread == "share":
            share = np.interp(years, chosen.non_default_share_years, chosen.non_default_shares)
            spread = share * self.spread_curve()
        self.discount = np.exp(-(self.government + spread) * years)
        self.annuity = np.append(0, np.cumsum(self.discount[1:] + self.discount[:-1]) / 730)
        s = np.interp(np.arange(1, 19), [1, 3, 6, 9, 12, 15, 17, 18], chosen.grade_spreads_bp) / 1e4
        growth = np.exp(s + (s[:17, None] - s) * chosen.utility_maturity_years)
        self.wealth = 1 - chosen.wealth_share * (1 - growth)

    def spread_curve(self) -> np.ndarray:
        """The bootstrapped spread for each day."""
        ends, nodes = [bond.days[-1] for bond in self.references], []

        def error(spread: float, bond: Bond) -> float:
            rates = self.government[bond.days] + np.interp(
                bond.days, ends[: len(nodes) + 1], [*nodes, spread]
            )
            return bond.amounts @ np.exp(-rates * bond.days / 365) - bond.price

        for bond in self.references:
            nodes.append(brentq(error, -1, 5, args=(bond,), xtol=1e-15))
        return np.interp(np.arange(len(self.government)), ends, nodes)

    def thetas(self, alpha: np.ndarray, references: list[Bond], years: int) -> list[float]:
        knots = sorted({bond.years for bond in references})[:2]
        if self.chosen.fitting == "piecewise_constant":
            return [alpha[0] if year <= knots[0] else alpha[-1] for year in range(1, years + 1)]
        return list(np.interp(np.arange(1, years + 1), knots, alpha[: len(knots)]))

    def matrices(self, agency: int, thetas: list[float]) -> list[np.ndarray]:
        """Each year's risk-neutral moves between live ratings."""
        market, chosen, row = self.market, self.chosen, self.notch[agency] - 1
        every = market.smoothed_matrices if chosen.smooth_matrix else market.matrices
        real, outlook = every[market.books.matrix[self.book, agency]], market.books.outlook[self.book, agency]
        weight, first = [0, chosen.outlook_weight, chosen.watch_weight][abs(outlook)], real.copy()
        first[row] = (1 - weight) * real[row] + weight * real[min(max(row + np.sign(outlook), 0), 16)]
        result = []
        for year, theta in enumerate(thetas):
            p = real if year else first
            if chosen.calibration == "utility":
                q = p * self.wealth**-theta
                result.append(q[:, :17] / q.sum(axis=1, keepdims=True))
            else:
                result.append(theta * p[:, :17] + (1 - theta) * np.eye(17) * (chosen.calibration == "jlt"))
        return result

    def survival(self, agency: int, matrices: list[np.ndarray]) -> np.ndarray:
        state, totals = np.eye(17)[self.notch[agency] - 1], [1.0]
        for matrix in matrices:
            state = state @ matrix
            totals.append(state.sum())
        return np.array(totals)

    def price(self, bond: Bond, survival: np.ndarray) -> float:
        alive = np.interp(bond.days / 365, np.arange(len(survival)), survival)
        promised, recovery = bond.amounts * self.discount[bond.days], self.chosen.recovery
        if self.chosen.recovery_of == "treasury":
            return promised @ (alive + recovery * (1 - alive))
        ends = np.minimum(365 * np.arange(len(survival)), bond.days[-1])
        return promised @ alive - 100 * recovery * np.diff(survival) @ np.diff(self.annuity[ends])

    def calibrate(self, agency: int, references: list[Bond]) -> np.ndarray:
        def errors(alpha: np.ndarray) -> list[float]:
            matrices = self.matrices(agency, self.thetas(alpha, references, references[-1].years))
            survival = self.survival(agency, matrices)
            return [self.price(bond, survival) - bond.price for bond in references]

        count = min(len({bond.years for bond in references}), 2)
        start = np.full(count, 5.0 if self.chosen.calibration == "utility" else 1.0)
        return least_squares(errors, start, xtol=1e-12, ftol=1e-14, gtol=1e-12).x

    def chains(self, references: list[Bond], years: int) -> list[list[np.ndarray]]:
        """Moody's, S&P's and the joint matrices for each year, calibrated to some references."""
        own = [
            self.matrices(n, self.thetas(self.calibrate(n, references), references, years)) for n in (0, 1)
        ]
        return [*own, [joint_matrix(*pair, self.chosen.adaptation) for pair in zip(*own, strict=True)]]

    def mean_survival(self, chains: list[list[np.ndarray]]) -> np.ndarray:
        return (self.survival(0, chains[0]) + self.survival(1, chains[1])) / 2

    def values(self) -> list[tuple[float, float]]:
        """Each step-up bond's regular and theoretical value."""
        own = np.flatnonzero(self.market.bonds.book == self.book)
        bonds = [bond_at(self.market.bonds, n) for n in own]
        years = max(2, *(bond.years for bond in bonds))
        if self.chosen.fitting != "cheapest_neighbour":
            chains = self.chains(self.references, years)
            return [self.value(n, chains) for n in own]
        results = []
        for n, bond in zip(own, bonds, strict=True):
            before = [other for other in self.references if other.days[-1] <= bond.days[-1]]
            near = [self.chains([one], years) for one in before[-1:] + self.references[len(before) :][:1]]
            results.append(self.value(n, min(near, key=lambda chains: self.mean_survival(chains)[2])))
        return results

    def value(self, n: int, chains: list[list[np.ndarray]]) -> tuple[float, float]:
        terms, standing, bond = self.market.provisions, self.market.standing, bond_at(self.market.bonds, n)
        rule, held, elapsed = RULES[terms.rule[n]], int(standing.steps[n]), standing.elapsed_days[n]
        agencies = {"moodys": [0], "sp": [1], "each": [0, 1] if terms.steps_down[n] else []}.get(rule, [])
        parts = [(chains[a], _SINGLES, (self.notch[a],) * 2, "either") for a in agencies]
        steps = np.zeros(len(bond.days))
        for matrices, states, start, own_rule in parts or [(chains[2], _PAIRS, tuple(self.notch), rule)]:
            fixing = _Fixing(rule_of(self.market, n, own_rule), states)
            today = {held: np.array([float(state == start) for state in states])}
            if terms.at_once[n]:
                steps += _at_once(matrices, fixing, today, np.append(-elapsed, bond.days) / 365)
            else:
                steps += _next_period(matrices, fixing, today, bond.days / 365)
        fixed = standing.mean_steps[n] * elapsed / (elapsed + bond.days[0]) if terms.at_once[n] else held
        one_step, amounts = terms.step_pct[n] * bond.accruals, bond.amounts.copy()
        amounts[0] += fixed * one_step[0]
        regular = self.price(Bond(bond.days, amounts, bond.accruals, 0), self.mean_survival(chains))
        return regular, (steps * one_step) @ self.discount[bond.days]


Masses = dict[int, np.ndarray]


class _Fixing:
    """Moves the mass at each number of steps to the number that its ratings fix."""

    def __init__(self, fix: Fix, states: list[tuple[int, int]]) -> None:
        self._fix, self._states = fix, states
        self._tables: dict[int, np.ndarray] = {}

    def __call__(self, masses: Masses) -> Masses:
        result: Masses = defaultdict(float)
        for steps, mass in masses.items():
            if steps not in self._tables:
                self._tables[steps] = np.array([self._fix(steps, *state) for state in self._states])
            for new in np.unique(self._tables[steps]):
                result[int(new)] += mass * (self._tables[steps] == new)
        return result


def _next_period(
    matrices: list[np.ndarray], fixing: _Fixing, waiting: Masses, times: np.ndarray
) -> list[float]:
    moved: Masses = defaultdict(float)
    now, paid = 0.0, []
    for then in sorted({*times, *range(1, ceil(times[-1]))}):
        year = int(now)
        chance = (then - now) / (year + 1 - now)
        for steps, mass in waiting.items():
            moved[steps] += chance * mass @ matrices[year]
        waiting = {steps: (1 - chance) * mass for steps, mass in waiting.items()}
        if then in times:
            paid.append(sum(steps * mass.sum() for side in (waiting, moved) for steps, mass in side.items()))
            waiting, moved = fixing(waiting), fixing(moved)
        if then == year + 1:
            waiting, moved = moved, defaultdict(float)
        now = then
    return [0.0, *paid[1:]]


def _at_once(matrices: list[np.ndarray], fixing: _Fixing, today: Masses, times: np.ndarray) -> list[float]:
    """The expected steps after y moves on the paths alive after m moves, integrated over each period."""
    yearly = [fixing(today)]
    for matrix in matrices[: ceil(times[-1])]:
        yearly.append(fixing({steps: mass @ matrix for steps, mass in yearly[-1].items()}))

    def steps_if_alive(y: int, m: int) -> float:
        mass = sum(steps * part for steps, part in yearly[y].items())
        for matrix in matrices[y:m]:
            mass = mass @ matrix
        return mass.sum()

    paid = []
    for start, end in pairwise(times):
        m, total = ceil(end) - 1, 0.0
        gone = end - m
        for y in range(int(max(start, 0)), m + 1):
            low, high = max(start - y, 0), min(end - y, 1)
            after = (high**2 - low**2) / 2
            total += after * gone ** (y < m) * steps_if_alive(y + 1, m + 1)
            total += ((high - low) * gone - after * gone ** (y < m)) * steps_if_alive(y, m + 1)
            total += (1 - gone) * (high - low - after * (y < m)) * steps_if_alive(y, m)
            total += (1 - gone) * after * steps_if_alive(y + 1, m) if y < m else 0
        paid.append(total / (end - start))
    return paid


def plain_values(market: Market, chosen: Specification) -> np.ndarray:
    """A row for each step-up bond: its regular and its theoretical value."""
    books = range(len(market.books))
    return np.array([value for book in books for value in IssuerDay(market, book, chosen).values()])
