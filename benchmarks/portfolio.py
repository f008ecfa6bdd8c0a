"""The portfolio family on 100,000 exposures to 10,000 names: python -m benchmarks.portfolio

Times are CPU seconds. The simulation's is that of a timed part, scaled to the years that it needs.
"""

import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from assets.core import registry
from assets.core.runner import run_step
from assets.core.workspace import open_workspace
from assets.portfolio.settings import PortfolioSettings
from assets.portfolio.tables import EXPECTED_LOSSES, PORTFOLIO_LOSSES
from assets.portfolio.tails import book_of, by_name
from assets.ratings.scales import SP_SYMBOLS
from benchmarks.measure import print_results, python_process
from models.portfolio.simulate import simulate_losses
from warehouse.loading import load_feed

MONTHS = (date(2024, 11, 30), date(2024, 12, 31))
CONFIDENCE, ACCURACY, TIMED_YEARS = 0.995, 0.01, 100_000


def write_workspace(root: Path, names: int) -> None:
    """Half the names have a rating and half a curve of their own, and a fifth are in groups. Half the
    exposures run off, over up to 60 years, and the rest mature within 30."""
    random, count = np.random.default_rng(0), 10 * names
    ids, half = pl.Series([f"N{n}" for n in range(names)]), names // 2
    is_runoff = pl.lit(pl.Series(random.random(count) < 0.5))
    book = pl.select(
        exposure_id=np.arange(count),
        counterparty_id=ids[np.append(np.arange(names), random.integers(0, names, count - names))],
        amount=random.lognormal(3, 1.5, count),
        runoff=pl.when(is_runoff).then(pl.Series(random.choice(["5", "20", "60"], count))),
        maturity_date=pl.when(~is_runoff).then(np.datetime64(MONTHS[1]) + random.integers(1, 10_950, count)),
    )
    yearly = random.lognormal(np.log(0.005), 1.2, half).clip(max=0.3)
    feeds = {
        "exposures": pl.concat(
            book.with_columns(date=day, amount=pl.col("amount") * random.uniform(0.9, 1.1, count))
            for day in MONTHS
        ),
        "runoff_patterns": pl.concat(
            pl.select(runoff=years, year=np.arange(1, years + 1), share=1 / years) for years in (5, 20, 60)
        ),
        "ratings": pl.select(
            issuer_id=ids[:half],
            agency=pl.lit("sp"),
            date=MONTHS[0],
            rating=random.choice(SP_SYMBOLS[:16], half),
        ),
        "supplied_pds": pl.concat(
            pl.select(
                counterparty_id=ids[half:],
                date=MONTHS[0],
                horizon_months=12 * n,
                cumulative_pd=1 - (1 - yearly) ** n**1.1,
            )
            for n in (1, 3, 10)
        ),
        "names": pl.select(company_id=ids[::5], group=random.integers(0, names // 15, names // 5)),
    }
    for name, rows in feeds.items():
        (root / "inbox" / name).mkdir(parents=True)
        rows.write_csv(root / "inbox" / name / "simulated.csv")
    (root / "creditmill.toml").write_text(
        "[calendar]\nstart = 2024-01-01\n[portfolio]\ndiscount_rate_pct = 3\n"
    )
    workspace = open_workspace(root)
    for feed in registry.feeds():
        if feed.name in feeds:
            load_feed(workspace.store, feed, workspace.settings, "benchmark")


def run_family(root: Path) -> None:
    """A first run, so the month before is valued too. It leaves each step's seconds in a file."""
    workspace, seconds = open_workspace(root), []
    for step in registry.steps():
        if step.family == "portfolio":
            started = time.process_time()
            run_step(workspace, step, MONTHS[1:])
            seconds.append(time.process_time() - started)
    np.savetxt(root / "seconds.txt", seconds)


def simulation_seconds(root: Path) -> float:
    """To have the shortfall at each correlation within 1%, 19 times in 20."""
    snapshot, needed_seconds = open_workspace(root).store.snapshot(), 0.0
    book = book_of(by_name(snapshot.read(EXPECTED_LOSSES, MONTHS[1:])))
    for correlation in PortfolioSettings().correlations:
        started = time.process_time()
        losses = simulate_losses(book, correlation, TIMED_YEARS)
        seconds = time.process_time() - started
        quantile = np.quantile(losses, CONFIDENCE)
        terms = quantile + np.maximum(losses - quantile, 0) / (1 - CONFIDENCE)
        years = (1.96 * terms.std() / (ACCURACY * terms.mean())) ** 2
        needed_seconds += seconds * years / TIMED_YEARS
        ours = snapshot.read(PORTFOLIO_LOSSES).filter(correlation=correlation, confidence=CONFIDENCE)
        print(
            f"ρ = {correlation}: shortfall {ours['expected_shortfall'].item():,.0f}; "
            f"simulated {terms.mean():,.0f} ± {terms.std() / TIMED_YEARS**0.5:,.0f} in {seconds:.1f} s; "
            f"it needs {years:,.0f} years"
        )
    return needed_seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        seconds, usage = {}, {}
        for names in (1_000, 10_000):
            root = Path(folder) / str(names)
            write_workspace(root, names)
            usage[names] = python_process("-m", "benchmarks.portfolio", root)
            seconds[names] = np.loadtxt(root / "seconds.txt")
        simulated = simulation_seconds(root)
    whole, memory = seconds[10_000].sum(), usage[10_000].gigabytes
    growth, steps = whole / seconds[1_000].sum(), " + ".join(f"{each:.1f}" for each in seconds[10_000])
    print_results(
        [
            ("expected loss + movement + tail", f"{steps} = {whole:.1f} s", "under 10 s", whole < 10),
            ("peak memory", f"{memory:.2f} GB", "under 1 GB", memory < 1),
            (
                "a simulation to 1%, against the family",
                f"{simulated / whole:.0f} times",
                "20",
                simulated >= 20 * whole,
            ),
            ("from 1,000 names to 10,000", f"{growth:.1f} times", "at most 15", growth <= 15),
        ]
    )


if __name__ == "__main__":
    run_family(Path(sys.argv[1])) if sys.argv[1:] else main()
