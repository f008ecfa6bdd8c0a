"""Simulated new issues whose compound probability has a known volume effect."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.repayment.probabilities import simple_from_compound


@dataclass(frozen=True, eq=False)
class SimulatedIssues:
    """``volume`` is by quarter, as it acts (after its lag). The other arrays are by issue."""

    volume: Floats
    quarter: Integers
    amount: Floats
    maturity_years: Floats
    times_charges_earned: Floats
    quality: Floats  # the compound probability at mean volume
    promised_yield: Floats


def simulate_volume(rng: np.random.Generator, quarters: int) -> Floats:
    """An index about 100, with a cycle of five years."""
    return 100 * np.exp(0.25 * np.sin(np.arange(quarters) * np.pi / 10) + rng.normal(0, 0.05, quarters))


def simulate_issues(
    rng: np.random.Generator,
    quarters: int,
    issues_per_quarter: int,
    *,
    volume_effect: float,
    coverage_effect: float,
    riskless_yield: float,
) -> SimulatedIssues:
    """The compound probability is linear in the logs of volume and of times charges earned, plus noise."""
    volume, quarter = simulate_volume(rng, quarters), np.repeat(np.arange(quarters), issues_per_quarter)
    count = len(quarter)
    log_coverage = rng.normal(0, 0.15, quarters)[quarter] + rng.normal(0, 0.2, count)
    quality = 0.77 + coverage_effect * log_coverage
    pressure = np.log(volume) - np.log(volume).mean()
    compound = quality + volume_effect * pressure[quarter] + rng.normal(0, 0.01, count)
    years = rng.choice([12.0, 16.0, 20.0, 24.0], count)
    return SimulatedIssues(
        volume=volume,
        quarter=quarter,
        amount=rng.lognormal(3, 0.5, count),
        maturity_years=years,
        times_charges_earned=4 * np.exp(log_coverage),
        quality=quality,
        promised_yield=(1 + riskless_yield) / simple_from_compound(compound, years) - 1,
    )
