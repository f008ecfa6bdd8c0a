"""Loading simulated prices: one large clean CSV against bare polars, and ten years of nightly files."""

import argparse
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from assets.bonds.feeds import BOND_PRICES, BONDS
from assets.core.workspace import open_workspace
from benchmarks.measure import print_results, python_process, seconds
from warehouse.feed import Feed
from warehouse.loading import Load, load_feed

FIRST_DAY = date(2010, 1, 1)
REPEATS = 3

Row = tuple[str, str, str, bool | None]


def load(root: Path, feed: Feed = BOND_PRICES) -> Load:
    workspace = open_workspace(root)
    done = load_feed(workspace.store, feed, workspace.settings, "benchmark")
    if done.problems:
        raise RuntimeError(done.problems)
    return done


def simulated_prices(bonds: int, days: int) -> pl.DataFrame:
    ids = pl.DataFrame({"bond_id": [f"SIM{n:09d}" for n in range(bonds)]})
    dates = pl.date_range(FIRST_DAY, FIRST_DAY + timedelta(days - 1), eager=True).alias("date").to_frame()
    prices = np.random.default_rng(7).uniform(80, 120, bonds * days).round(3)
    return dates.join(ids, how="cross").with_columns(clean_price=prices)


def workspace_for(prices: pl.DataFrame, root: Path) -> Path:
    """A workspace with the bonds loaded, so that the prices' references are checked too."""
    for feed in ("bonds", "bond_prices"):
        (root / "inbox" / feed).mkdir(parents=True)
    (root / "creditmill.toml").touch()
    terms = {"issue_date": FIRST_DAY, "maturity_date": date(2040, 1, 1), "coupon_pct": 5}
    bonds = (
        prices.select("bond_id").unique().with_columns(issuer_id="bond_id", currency=pl.lit("EUR"), **terms)
    )
    bonds.write_csv(root / "inbox" / "bonds" / "bonds.csv")
    load(root, BONDS)
    return root


def timed(context: Callable[[], object]) -> tuple[float, float]:
    """Seconds by the clock, and of CPU."""
    started = time.process_time()
    return seconds(context), time.process_time() - started


def one_large_file(folder: Path, rows: int, order: str) -> list[Row]:
    prices, path = simulated_prices(2_000, rows // 2_000), folder / f"{order}.csv"
    prices.sample(fraction=1, shuffle=order == "unsorted", seed=0).write_csv(path)
    roots = [workspace_for(prices, folder / f"{order}{n}") for n in range(REPEATS + 1)]
    for root in roots:
        (root / "inbox" / "bond_prices" / path.name).hardlink_to(path)
    bare, ours = [], []
    for root in roots[1:]:
        bare.append(timed(lambda: pl.read_csv(path).write_parquet(folder / "bare.parquet")))
        ours.append(timed(lambda root=root: load(root)))
    (bare_wall, bare_cpu), (wall, cpu) = np.min(bare, axis=0), np.min(ours, axis=0)
    memory = python_process("-m", "benchmarks.reading", "--load", roots[0]).gigabytes
    return [
        (f"bare read_csv and Parquet write, {rows:,} {order} prices", f"{bare_wall:.2f} s", "", None),
        ("read, hash, validate and publish them", f"{wall:.2f} s", "", None),
        ("ratio of the two", f"{wall / bare_wall:.2f}", "at most 3", bool(wall <= 3 * bare_wall)),
        ("ratio of their CPU times", f"{cpu / bare_cpu:.2f}", "", None),
        ("peak memory of a process that loads them", f"{memory:.2f} GB", "under 2 GB", memory < 2),
    ]


def nightly_files(folder: Path, nights: int) -> list[Row]:
    prices = simulated_prices(200, nights + 1)
    root = workspace_for(prices, folder / "nightly")
    *past, tonight = prices.partition_by("date")

    def deliver(day: pl.DataFrame) -> None:
        day.write_csv(root / "inbox" / "bond_prices" / f"{day['date'][0]}.csv")

    for day in past:
        deliver(day)
    first, nothing_new = seconds(lambda: load(root)), seconds(lambda: load(root))
    deliver(tonight)
    return [
        (f"first load of {nights:,} nightly files of 200 prices", f"{first:.1f} s", "8 s", first < 8),
        ("the same files, nothing new", f"{nothing_new:.2f} s", "", None),
        ("the same files and one more", f"{seconds(lambda: load(root)):.2f} s", "", None),
    ]


def storage_of_a_night(folder: Path, nights: int = 40) -> Row:
    """The mean of enough nights to take in a joining of small parts. The catalogue and its spare count."""
    prices = simulated_prices(2_000, 1_000 + nights)
    root = workspace_for(prices, folder / "storage")
    inbox = root / "inbox" / "bond_prices"

    def stored() -> int:
        return sum(path.stat().st_size for path in root.rglob("*") if "inbox" not in path.parts)

    prices.head(2_000_000).write_csv(inbox / "history.csv")
    load(root)
    before = stored()
    for night, day in enumerate(prices.slice(2_000_000).iter_slices(2_000)):
        day.write_csv(inbox / f"{night}.csv")
        load(root)
    added, size = (stored() - before) / nights, (inbox / "0.csv").stat().st_size
    label = f"storage added by a {size / 1e3:.0f} kB file, on two million stored rows"
    return label, f"{added / 1e3:.0f} kB, {added / size:.1f} times", "10 times", added < 10 * size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a fifth of the rows and a tenth of the files")
    parser.add_argument("--load", type=Path, help="only load this workspace's prices, to measure memory")
    options = parser.parse_args()
    if options.load:
        load(options.load)
        return
    rows, nights = (1_000_000, 365) if options.quick else (5_000_000, 3_650)
    with tempfile.TemporaryDirectory() as folder:
        for order in ("sorted", "unsorted"):
            print_results(one_large_file(Path(folder), rows, order))
        print_results([*nightly_files(Path(folder), nights), storage_of_a_night(Path(folder))])


if __name__ == "__main__":
    main()
