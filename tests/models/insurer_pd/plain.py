"""Slow, row-by-row versions to test against, and an untidy panel to test on."""

from functools import cache

import numpy as np

from benchmarks.insurer_pd_sample import simulated
from models.insurer_pd import Panel, Risk
from models.insurer_pd.simulate import simulate_insurers


@cache
def insurers(firms=500, months=100, default_multiple=15):
    return simulated(simulate_insurers(firms, months, seed=3, default_multiple=default_multiple))


def untidy_panel(seed, firms=400, months=40, hazard=0.012):
    """Late entries, gaps in filing, staggered statements and one-month spells. Gives the dense x too."""
    random = np.random.default_rng(seed)
    common = random.normal(size=(2, months, 5))
    common[:, :, 0], common[:, :, 3] = 1, 0
    exit_month = np.minimum(random.geometric(hazard, firms), months)
    outcome = np.where(exit_month < months, random.integers(1, 3, firms), 0)
    rows = []
    for firm in range(firms):
        offset, odd = (random.integers(12), True) if firm % 4 == 3 else (0, False)
        own = random.normal(size=2)
        for month in range(odd * random.integers(10), exit_month[firm]):
            if (month + offset) % 12 == 0 or (odd and random.random() < 0.1):
                own = random.normal(size=2)
            if not (odd and random.random() < 0.05):
                rows.append((firm, month, firm % 2, *own))
    table = np.array(rows)
    firm, month, country = table[:, :3].astype(np.int64).T
    dense = common[country, month]
    dense[:, 3:] += table[:, 3:]
    own = {3: table[:, 3], 4: table[:, 4]}
    return Panel.of(
        firm=firm,
        month=month,
        country=country,
        own=own,
        common=common,
        exit_month=exit_month,
        outcome=outcome,
    ), dense


def sample_at(panel, risk, horizon):
    """Which rows count at a horizon, and which of those are events, straight from the definition."""
    target, exit_month, outcome = (
        panel.month + horizon,
        panel.exit_month[panel.firm],
        panel.outcome[panel.firm],
    )
    counted = (target <= exit_month) & (target < panel.months)
    if risk == Risk.OTHER_EXIT:
        counted &= ~((target == exit_month) & (outcome == Risk.DEFAULT))
    return counted, ((target == exit_month) & (outcome == risk))[counted]


def dense_terms(x, event, coefficients):
    """Each row's log-likelihood, and its first and second derivatives by a·x."""
    mean = np.exp(x @ coefficients) / 12
    chance, spared = -np.expm1(-mean), np.exp(-mean)
    first = mean * spared / chance
    second = first - mean * first - first**2
    return (
        np.where(event, np.log(chance), -mean),
        np.where(event, first, -mean),
        np.where(event, second, -mean),
    )
