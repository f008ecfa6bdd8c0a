"""Nights, backfills, queries and publishes on simulated data of the papers' sizes.

The workspace has 8,039 insurers over 164 months, the telecom bonds' prices since March 2001, and the demo's
bonds, ratings and firms.
"""

import argparse
import random
import shutil
import tempfile
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import duckdb
import polars as pl

from assets.bonds import demo as bonds
from assets.core import registry
from assets.core.demo_world import AS_OF, Sample
from assets.core.workspace import open_workspace
from assets.insurers import demo as insurers
from assets.mortality import demo as mortality
from assets.ratings import demo as ratings
from assets.repayment import demo as repayment
from assets.ruin import demo as ruin
from assets.step_up import demo as step_up
from benchmarks.measure import creditmill, print_results, seconds
from models.insurer_pd.simulate import simulate_insurers
from orchestration.demo.build import write_samples
from warehouse.dates import days_between
from warehouse.store import Part
from warehouse.store.records import PARTITIONS

Row = tuple[str, str, str, bool | None]

_FIRST_PRICE = date(2001, 3, 7)
_NIGHT = AS_OF - timedelta(days=1)


def papers_workspace(folder: Path, firms: int) -> Path:
    world = simulate_insurers(firms, 164, default_multiple=8039 / firms)
    samples = {
        "insurers": Sample(insurers.insurer_feeds(world, 1989)),
        "step_up": replace(step_up.sample(), feeds=step_up.telecom_market(_FIRST_PRICE)),
        "bonds": bonds.sample(),
        "ratings": ratings.sample(),
        "ruin": ruin.sample(),
        "mortality": mortality.sample(),
        "repayment": repayment.sample(),
    }
    write_samples(folder, samples)
    return folder


def _nights(root: Path) -> list[Row]:
    cold, again, next_day = (
        creditmill("run", "--workspace", root, "--as-of", day) for day in (_NIGHT, _NIGHT, AS_OF)
    )
    quiet = again.seconds < max(10, cold.seconds / 10)
    return [
        ("a cold night, all families", f"{cold.seconds:.1f} s, {cold.gigabytes:.2f} GB", "", None),
        (
            "a night with nothing new",
            f"{again.seconds:.1f} s",
            "under 10 s, or a tenth of a cold night",
            quiet,
        ),
        ("the next night: one new day, no new month", f"{next_day.seconds:.1f} s", "", None),
    ]


def _backfill(root: Path, count: int, sampled: int) -> list[Row]:
    """The range holds ``count`` trading days, and the weekends between them."""
    days = [day for day in days_between(_FIRST_PRICE, _NIGHT - timedelta(days=1)) if day.weekday() < 5][
        -count:
    ]
    singly = shutil.copytree(root, root.with_name("singly"))
    common = ("--only", "step-up", "--workspace")
    creditmill("run", "--as-of", AS_OF, *common, singly)  # so that relinking the copy is not timed
    singles = [
        creditmill("run", "--as-of", day, *common, singly) for day in random.Random(0).sample(days, sampled)
    ]
    estimate = count * sum(run.seconds for run in singles) / sampled
    whole = creditmill("backfill", "--from", days[0], "--to", days[-1], *common, root)
    ratio = estimate / whole.seconds
    return [
        (
            f"a step-up backfill of {count} trading days",
            f"{whole.seconds:.0f} s, {whole.gigabytes:.2f} GB",
            "",
            None,
        ),
        (f"{count} single runs, estimated from {sampled}", f"{estimate:,.0f} s", "", None),
        ("times faster than single runs", f"{ratio:.0f}", "at least 20", ratio >= 20),
    ]


def _years_of_partitions(root: Path, years: int) -> list[Row]:
    """One real day's rows and records, published again for every day of the years before it."""
    store = open_workspace(root).store
    snapshot, steps = store.snapshot(), [step for step in registry.steps() if step.daily]
    rows = {table: snapshot.read(table, [AS_OF]) for step in steps for table in step.tables}
    records = snapshot.records(PARTITIONS).filter(as_of=AS_OF).select(PARTITIONS.names)

    def publish(days: list[date]) -> None:
        parts = [Part(table, rows[table].with_columns(as_of=day), day) for table in rows for day in days]
        store.publish(parts, {PARTITIONS: pl.concat(records.with_columns(as_of=day) for day in days)})

    def query() -> None:
        with duckdb.connect(store.path, read_only=True) as connection:
            assert connection.execute(
                "FROM step_up_values WHERE as_of = ?", [days[len(days) // 2]]
            ).fetchall()

    days = days_between(AS_OF.replace(year=AS_OF.year - years), AS_OF)
    for first in range(0, len(days), 250):
        publish(days[first : first + 250])
    asked, published = seconds(query, 3), seconds(lambda: publish([AS_OF]), 3)
    night = creditmill("run", "--workspace", root, "--as-of", AS_OF)
    scale = f"with {years} years of daily partitions"
    return [
        (f"{scale}: connect and query one day", f"{asked:.2f} s", "under 1 s", asked < 1),
        (
            f"{scale}: publish a day of all {len(rows)} daily tables",
            f"{published:.2f} s",
            "under 1 s",
            published < 1,
        ),
        (f"{scale}: a night with nothing new", f"{night.seconds:.1f} s", "", None),
        (f"{scale}: size of warehouse.duckdb", f"{store.path.stat().st_size / 1e6:.0f} MB", "", None),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="400 insurers, 40 days and one year")
    quick = parser.parse_args().quick
    with tempfile.TemporaryDirectory() as scratch:
        root = papers_workspace(Path(scratch) / "workspace", 400 if quick else 8039)
        rows = _nights(root) + _backfill(root, *((40, 2) if quick else (650, 5)))
        print_results(rows + _years_of_partitions(root, 1 if quick else 10))


if __name__ == "__main__":
    main()
