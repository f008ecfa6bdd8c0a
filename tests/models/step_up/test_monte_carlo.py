"""Every rule and kind of term against paths drawn from the same chain."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.step_up_plain import IssuerDay, bond_at, rule_of
from models.step_up import RULES, Valuation
from models.step_up.simulate import simulate_market
from tests.models.step_up.markets import BASE, changed

PATHS, YEARS, DEFAULTED = 200_000, 9, 18


def draw(random, rows):
    """A notch for each row of moves between live ratings; what the row lacks is default."""
    return 1 + (rows.cumsum(axis=1) < random.random((len(rows), 1))).sum(axis=1)


@pytest.fixture(scope="module")
def world():
    market = simulate_market(BASE, books=1, step_ups=2, seed=5).market
    market = changed(market, "books", notch=[10, 8], outlook=[-1, 2])
    plain, random = IssuerDay(market, 0, BASE), np.random.default_rng(0)
    own = plain.chains(plain.references, YEARS)[:2]
    alone, together = (np.full((YEARS + 1, 2, PATHS), DEFAULTED) for _ in range(2))
    alone[0] = together[0] = [[10], [8]]
    for year in range(YEARS):
        for agency in range(2):
            live = alone[year, agency] < DEFAULTED
            alone[year + 1, agency, live] = draw(random, own[agency][year][alone[year, agency, live] - 1])
        live = np.flatnonzero(together[year, 0] < DEFAULTED)
        rows = [own[agency][year][together[year, agency, live] - 1] for agency in range(2)]
        led = draw(random, np.where(random.random((len(live), 1)) < 0.5, *rows))
        survives = random.random(len(live)) < (rows[0].sum(axis=1) + rows[1].sum(axis=1)) / 2
        apart = [np.where(survives, draw(random, row / row.sum(axis=1)[:, None]), DEFAULTED) for row in rows]
        together[year + 1][:, live] = np.where(random.random(len(live)) < BASE.adaptation, led, apart)
    moments = 365 * (np.arange(YEARS)[:, None] + random.random((YEARS, PATHS)))
    return market, plain, alone, together, moments


def on_paths(market, n, rule, paths, moments, fix=None):
    """By coupon and path: the steps not fixed today, and whether the issuer is alive to pay."""
    fix, days = fix or rule_of(market, n, rule), bond_at(market.bonds, n).days
    table = np.array([[[fix(u, i, j) for j in range(19)] for i in range(19)] for u in (*range(7), -2, -1)])
    every, held = np.arange(PATHS), np.full(PATHS, market.standing.steps[n])
    rated = [paths[(moments <= day).sum(axis=0), :, every].T for day in days]
    steps = np.zeros((len(days), PATHS))
    if market.provisions.at_once[n]:
        starts = np.append(-market.standing.elapsed_days[n], days[:-1])
        changes = [np.zeros(PATHS), *moments, np.full(PATHS, np.inf)]
        for pair, since, until in zip(paths, changes, changes[1:], strict=False):
            held = table[held, *pair]
            overlap = np.minimum(until, days[:, None]) - np.maximum(since, starts[:, None])
            steps += held * np.maximum(overlap, 0) / (days - starts)[:, None]
    else:
        for coupon, pair in enumerate(rated[:-1], 1):
            steps[coupon] = held = table[held, *pair]
    return steps, np.array([pair[0] < DEFAULTED for pair in rated])


def assert_within_sampling_error(exact, samples):
    assert abs(exact - samples.mean()) <= 4 * samples.std() / np.sqrt(len(samples)) + 1e-12


@pytest.mark.parametrize(
    ("rule", "steps_down", "at_once"), list(product(RULES, (True, False), (False, True)))
)
def test_values_and_step_up_probabilities(world, rule, steps_down, at_once):
    market, plain, alone, together, moments = world
    terms = {"rule": RULES.index(rule), "steps_down": steps_down, "at_once": at_once}
    market = changed(changed(market, "provisions", trigger=9, max_steps=3, **terms), "standing", steps=1)
    market, n = changed(market, "standing", mean_steps=0.0), int(steps_down)
    valuation, bond = Valuation(market, BASE), bond_at(market.bonds, n)
    agencies = {"moodys": [0], "sp": [1], "each": [0, 1] if steps_down else []}.get(rule, [])
    parts = [on_paths(market, n, "either", alone[:, [agency] * 2], moments) for agency in agencies]
    parts = parts or [on_paths(market, n, rule, together, moments)]
    one_step = market.provisions.step_pct[n] * bond.accruals * plain.discount[bond.days]
    paid = sum(one_step @ (steps * alive) for steps, alive in parts)
    assert paid.std() / np.sqrt(PATHS) < 0.005 * paid.mean()
    assert_within_sampling_error(valuation.values().theoretical[n], paid)

    steps, alive = on_paths(market, n, rule, together, moments) if len(parts) == 2 else parts[0]
    exact = valuation.coupons().step_up_probability[market.bonds.owner == n]
    for coupon in (1, len(exact) // 2, len(exact) - 1):
        assert_within_sampling_error(exact[coupon], steps[coupon, alive[coupon]] > 0)


@pytest.mark.parametrize(("rule", "at_once"), list(product(("both", "either"), (False, True))))
def test_steps_below_the_initial_coupon(world, rule, at_once):
    market, plain, _, together, moments = world
    terms = {"rule": RULES.index(rule), "steps_down": True, "at_once": at_once, "trigger": 12, "max_steps": 2}
    market = changed(changed(market, "provisions", **terms), "standing", steps=-1, mean_steps=0.0)
    below = replace(market.provisions, min_steps=np.full(2, -2), lower_trigger=np.full(2, 9))
    market = replace(market, provisions=below)
    earned = [-2] * 9 + [-1, 0, 0, 1] + [2] * 6  # by notch, from 0

    def fix(held, moodys, sp):
        fewer, more = sorted((earned[moodys], earned[sp]))
        return min(max(held, fewer), more) if rule == "both" else more

    valuation, bond = Valuation(market, BASE), bond_at(market.bonds, 0)
    steps, alive = on_paths(market, 0, rule, together, moments, fix)
    assert (steps.min(), steps.max()) == pytest.approx((-2, 2))
    paid = (below.step_pct[0] * bond.accruals * plain.discount[bond.days]) @ (steps * alive)
    assert_within_sampling_error(valuation.values().theoretical[0], paid)


def test_the_regular_value_with_recovery_at_the_moment_of_default(world):
    market, plain, alone, _, moments = world
    market = changed(market, "standing", steps=0, mean_steps=0.0)
    bond, every = bond_at(market.bonds, 0), np.arange(PATHS)
    years_lived = (alone[1:, every % 2, every] < DEFAULTED).sum(axis=0)
    default_day = np.vstack([moments, np.full(PATHS, 1e4)])[years_lived, every]
    at_default = np.interp(default_day, np.arange(len(plain.discount)), plain.discount)
    paid = (bond.amounts * plain.discount[bond.days]) @ (bond.days[:, None] < default_day)
    paid += 44 * at_default * (default_day <= bond.days[-1])
    assert_within_sampling_error(Valuation(market, BASE).values().regular[0], paid)
