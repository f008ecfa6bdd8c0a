"""Mortality on a million simulated bonds beside lifelines, and the coverage of its intervals."""

import argparse
import tempfile
import warnings
from dataclasses import astuple
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
from lifelines import KaplanMeierFitter
from lifelines.exceptions import StatisticalWarning

from assets.bonds.feeds import BOND_EVENTS, BONDS
from assets.mortality.lives import par_slices
from assets.mortality.rates import Cohorts
from assets.mortality.settings import MortalitySettings
from assets.ratings.scales import LETTERS
from benchmarks.measure import creditmill, print_results, seconds
from models.mortality import Fate, Lives, life_table, mortality_intervals
from models.mortality.simulate import interval_coverage, simulate_bonds
from warehouse.dates import month_ends_between

START, AS_OF = date(1990, 1, 1), date(2019, 12, 31)
YEARS = 30
RATES = np.array([0.0002, 0.001, 0.0015, 0.003, 0.012, 0.036, 0.055])
# Issuers, their marginal rate, the spread of log sizes, and the years over which each sells its bonds.
MARKETS = (
    (50, 0.002, 1, 5),
    (50, 0.04, 1, 5),
    (500, 0.01, 1, 0),
    (500, 0.04, 0, 0),
    (500, 0.04, 2, 0),
    (500, 0.04, 2, 5),
    (5000, 0.04, 1, 0),
    (5000, 0.04, 1, 5),
)

Result = tuple[str, str, str, bool | None]


def simulated(count: int) -> tuple[Lives, dict[str, pl.DataFrame]]:
    """The same bonds as arrays and as feeds. Their ids are in no order of issuer."""
    rng = np.random.default_rng(1)
    drawn = simulate_bonds(rng, count // 2, RATES, YEARS - 0.01)
    rows = rng.permutation(count)
    issued = np.datetime64(START) + (drawn.issued_at[rows] * 365.25).astype(np.int64)

    def after(years: np.ndarray) -> np.ndarray:
        return issued + np.ceil(np.minimum(years[rows], 99) * 365.25).astype(np.int64)

    bonds = pl.DataFrame(
        {
            "bond_id": "SIM-B" + pl.int_range(count, eager=True).cast(pl.String).str.zfill(7),
            "issuer_id": "SIM-I" + pl.Series(drawn.issuer[rows]).cast(pl.String),
            "currency": "USD",
            "issue_date": issued,
            "maturity_date": after(drawn.term),
            "coupon_pct": 6.0 + drawn.cohort[rows],
            "coupons_per_year": 2,
            "amount": drawn.amount[rows],
            "original_rating": pl.Series(LETTERS).gather(drawn.cohort[rows]),
            "sector": pl.Series(["industrial", "utility", "finance"]).gather(drawn.issuer[rows] % 3),
            "seniority": pl.Series(["senior", "subordinated"]).gather(rng.integers(2, size=count)),
        }
    )
    events = bonds.select(
        "bond_id",
        date=after(np.minimum(drawn.defaults_after, drawn.called_after)),
        event=pl.Series(["call", "default"]).gather(
            (drawn.defaults_after < drawn.called_after)[rows].astype(int)
        ),
    ).filter(pl.col("date") < bonds["maturity_date"], pl.col("date") <= AS_OF)
    curves = pl.DataFrame({"date": month_ends_between(date(1989, 12, 1), AS_OF)}).join(
        pl.DataFrame(
            {"currency": "USD", "tenor_years": [1, 10, 30], "rate_pct": [4.0, 5.0, 5.5], "kind": "par"}
        ),
        how="cross",
    )
    return Lives(*(values[rows] for values in astuple(drawn.lives(YEARS)))), {
        "bonds": bonds,
        "bond_events": events,
        "yield_curves": curves,
    }


def ours(lives: Lives) -> np.ndarray:
    """Rates and intervals from arrays."""
    table = life_table(lives)
    mortality_intervals(table, 0.95)
    return table.cumulative_rate


def kaplan_meier(lives: Lives) -> np.ndarray:
    """lifelines' weighted estimate, with its intervals, for each rating from the same arrays."""
    durations = lives.last_exposed_year
    died = (lives.fate == Fate.DEFAULTED) & (lives.exit_year <= lives.last_year)
    curves = []
    for grade in range(len(LETTERS)):
        own = lives.cohort == grade
        fitted = KaplanMeierFitter().fit(durations[own], died[own], weights=lives.amount[own])
        curves.append(1 - fitted.survival_function_at_times(np.arange(1, 11)).to_numpy())
    return np.array(curves)


def from_feeds(feeds: dict[str, pl.DataFrame]) -> float:
    """Seconds from the two feeds to the rows of mortality_rates, by way of the ledger."""
    bonds, events = (
        pl.concat([feed.empty(), feeds[feed.name]], how="diagonal_relaxed").rechunk()
        for feed in (BONDS, BOND_EVENTS)
    )
    return seconds(lambda: Cohorts(par_slices(bonds, events, AS_OF), AS_OF, MortalitySettings()).rates(), 5)


def whole_family(feeds: dict[str, pl.DataFrame], family: str) -> tuple[float, float]:
    """A cold run of the command line, loading included."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "creditmill.toml").write_text("")
        for name, rows in feeds.items():
            rows.write_parquet(Path(folder) / "inbox" / name / "simulated.parquet", mkdir=True)
        usage = creditmill("run", "--workspace", folder, "--as-of", AS_OF, "--only", family)
    return usage.seconds, usage.gigabytes


def speed(count: int) -> list[Result]:
    (lives, feeds), (few_lives, few_feeds) = simulated(count), simulated(count // 10)
    gap = np.abs(ours(lives)[:, :10] - kaplan_meier(lives)).max()
    own, peer = seconds(lambda: ours(lives), 5), seconds(lambda: kaplan_meier(lives), 5)
    fed, (took, memory) = from_feeds(feeds), whole_family(feeds, "mortality")
    cohan_took, cohan_memory = whole_family(feeds, "repayment")
    growth = {
        "rates and intervals": own / seconds(lambda: ours(few_lives), 5),
        "the same from the feeds": fed / from_feeds(few_feeds),
        "the whole family": took / whole_family(few_feeds, "mortality")[0],
    }
    return [
        (f"lifelines' weighted Kaplan-Meier by rating, {count:,} bonds", f"{peer:.3f} s", "", None),
        ("rates and intervals from the same arrays", f"{own:.3f} s", "no slower", own <= peer),
        ("largest difference between the two", f"{gap:.1e}", "under 1e-9", bool(gap < 1e-9)),
        ("the same from the feeds, with the ledger and losses", f"{fed:.3f} s", "", None),
        (
            "the whole mortality family, loading included",
            f"{took:.1f} s, {memory:.2f} GB",
            "under 2 GB",
            memory < 2,
        ),
        (
            "the whole repayment family, loading included",
            f"{cohan_took:.1f} s, {cohan_memory:.2f} GB",
            "under 2 GB",
            cohan_memory < 2,
        ),
        *(
            (f"time for ten times the bonds: {name}", f"{ratio:.1f} times", "at most 12", ratio <= 12)
            for name, ratio in growth.items()
        ),
    ]


def coverage(trials: int) -> list[Result]:
    results: list[Result] = []
    for issuers, rate, size_spread, selling_years in MARKETS:
        marginal, cumulative = interval_coverage(
            np.random.default_rng(2),
            trials,
            issuers,
            rate,
            size_spread=size_spread,
            selling_years=selling_years,
        )
        measure = (
            f"coverage of 95% intervals, years 1-10: {issuers:,} issuers, rate {rate:.1%}, "
            f"log-size sd {size_spread}, each sells over {selling_years} years"
        )
        figure = (
            f"marginal {marginal.min():.1%} to {marginal.max():.1%}, "
            f"cumulative {cumulative.min():.1%} to {cumulative.max():.1%}"
        )
        results.append((measure, figure, "", None))
    return results


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the bonds and of the trials")
    warnings.simplefilter("ignore", StatisticalWarning)  # that its intervals take the weights for counts
    quick = parser.parse_args().quick
    print_results([*speed(100_000 if quick else 1_000_000), *coverage(200 if quick else 2000)])
