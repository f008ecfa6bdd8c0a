"""Simulated bond lives with a known mortality."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.mortality.intervals import mortality_intervals
from models.mortality.life_table import life_table
from models.mortality.lives import Fate, Lives


@dataclass(frozen=True, eq=False)
class SimulatedBonds:
    """Times are in years: ``issued_at`` from the start of the history, the others from the bond's issue."""

    cohort: Integers
    issuer: Integers
    amount: Floats
    issued_at: Floats
    term: Integers
    defaults_after: Floats
    called_after: Floats

    def lives(self, history_years: float) -> Lives:
        """The bonds as they are seen when the history ends."""
        redeemed_after = np.minimum(self.called_after, self.term)
        return Lives(
            cohort=self.cohort,
            issuer=self.issuer,
            amount=self.amount,
            fate=np.where(self.defaults_after <= redeemed_after, Fate.DEFAULTED, Fate.REDEEMED),
            exit_year=np.ceil(np.minimum(self.defaults_after, redeemed_after)).astype(np.int64),
            first_year=np.ones(len(self.amount), np.int64),
            last_year=(history_years - self.issued_at).astype(np.int64),
        )


def simulate_bonds(
    rng: np.random.Generator,
    issuers: int,
    marginal_rates: Floats,
    history_years: float,
    *,
    bonds_per_issuer: float = 3,
    size_spread: float = 1,
    selling_years: float = 5,
    call_rate: float = 0.05,
) -> SimulatedBonds:
    """Each cohort has one marginal rate in every year, and an issuer's bonds all default on one day.

    An issuer sells its bonds within ``selling_years``, while it lives. Log sizes have the standard deviation
    ``size_spread``, mostly between issuers. Calls fall on anniversaries, so they hide no default.
    """
    cohort = rng.integers(len(marginal_rates), size=issuers)
    start = rng.uniform(0, history_years, issuers)
    failure = start + rng.exponential(size=issuers) / -np.log1p(-marginal_rates[cohort])
    counts = rng.geometric(1 / bonds_per_issuer, issuers)
    issuer = np.repeat(np.arange(issuers), counts)
    issued_at = start[issuer] + rng.uniform(0, selling_years, len(issuer)) * (
        np.diff(issuer, prepend=-1) == 0
    )
    sold = issued_at < np.minimum(failure[issuer], history_years)
    issuer, issued_at, count = issuer[sold], issued_at[sold], int(sold.sum())
    log_size = size_spread * (0.8 * rng.normal(size=issuers)[issuer] + 0.6 * rng.normal(size=count))
    return SimulatedBonds(
        cohort=cohort[issuer],
        issuer=issuer,
        amount=100 * np.exp(log_size),
        issued_at=issued_at,
        term=rng.choice([5, 7, 10, 15, 20, 30], count),
        defaults_after=failure[issuer] - issued_at,
        called_after=2 + rng.geometric(call_rate, count).astype(np.float64),
    )


def interval_coverage(
    rng: np.random.Generator, trials: int, issuers: int, marginal_rate: float, **market: float
) -> tuple[Floats, Floats]:
    """How often the 95% intervals hold the true marginal and cumulative rates, in each of ten years."""
    years, history_years = np.arange(10), 25
    cumulative = 1 - (1 - marginal_rate) ** (years + 1)
    held, tried = np.zeros((2, len(years))), np.zeros(len(years))
    for _ in range(trials):
        bonds = simulate_bonds(rng, issuers, np.array([marginal_rate]), history_years, **market)
        found = mortality_intervals(life_table(bonds.lives(history_years), len(years)), 0.95)
        lower = np.array([found.marginal_lower[0, years], found.cumulative_lower[0, years]])
        upper = np.array([found.marginal_upper[0, years], found.cumulative_upper[0, years]])
        truth = np.array([np.full(len(years), marginal_rate), cumulative])
        held += (lower <= truth) & (truth <= upper)
        tried += found.issuers[0, years] > 0
    return held[0] / tried, held[1] / tried
