"""Rating histories drawn from a known generator."""

import numpy as np

from models.fixed_income.arrays import Floats
from models.fixed_income.dates import as_dates
from models.migration.duration import square_generator
from models.migration.history import DAYS_A_YEAR, WITHDRAWN, History


def ladder_generator(grades: int = 17) -> Floats:
    """An invented generator: mostly one-grade moves, and default rates that rise steeply down the scale."""
    scale = np.arange(grades)
    steps, depth = scale - scale[:, None], scale / (grades - 1)
    moves = np.where(steps > 0, 0.09, 0.06) * 0.3 ** (np.abs(steps) - 1.0) * (1 + depth[:, None])
    return square_generator(np.column_stack([moves * (steps != 0), 0.25 * np.exp(7.5 * (depth - 1))]))


def simulate_history(
    generator: Floats,
    issuers: int,
    first: object,
    last: object,
    *,
    withdrawal_rate: float = 0.04,
    seed: int = 0,
) -> History:
    """Half the issuers are rated on the first day, and the rest enter later, each at a random grade."""
    random, grades = np.random.default_rng(seed), len(generator) - 1
    span = (as_dates(last) - as_dates(first)).astype(int)
    rates = np.column_stack([np.full(grades, withdrawal_rate), np.maximum(generator[:-1], 0)]).cumsum(axis=1)
    issuer, state = np.arange(issuers), random.integers(grades, size=issuers)
    clock = np.maximum(random.uniform(-span, span, issuers), 0)
    actions = []
    while len(issuer):
        actions.append((issuer, as_dates(first) + np.ceil(clock).astype(int), state))
        rated = (state != WITHDRAWN) & (state != grades)
        issuer, odds = issuer[rated], rates[state[rated]]
        clock = clock[rated] + DAYS_A_YEAR * random.exponential(1 / odds[:, -1])
        state = WITHDRAWN + (odds < random.uniform(0, odds[:, -1])[:, None]).sum(axis=1)
        issuer, state, clock = (values[clock <= span] for values in (issuer, state, clock))
    names, days, states = (np.concatenate(column) for column in zip(*actions, strict=True))
    return History.of(names, days, states, grades)
