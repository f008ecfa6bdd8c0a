"""Simulated bond lives with a known mortality."""

from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats, Integers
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
    call_rate: float = 0.05,
) -> SimulatedBonds:
    """Each cohort has one marginal rate in every year, and an issuer's bonds all default on one day.

    An issuer sells its bonds within a few years, while it lives. Log sizes have the standard deviation
    ``size_spread``, mostly between issuers. Calls fall on anniversaries, so they hide no default.
    """
    cohort = rng.integers(len(marginal_rates), size=issuers)
    start = rng.uniform(0, history_years, issuers)
    failure = start + rng.exponential(size=issuers) / -np.log1p(-marginal_rates[cohort])
    counts = rng.geometric(1 / bonds_per_issuer, issuers)
    issuer = np.repeat(np.arange(issuers), counts)
    issued_at = start[issuer] + rng.uniform(0, 5, len(issuer)) * (np.diff(issuer, prepend=-1) == 0)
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
