"""Step-up values beside a plain version, on the paper's sample, and on one day of a large book."""

import argparse
import tempfile
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from assets.core.demo_world import AS_OF
from assets.core.runner import run_step
from assets.step_up.assets import step_up_robustness, step_up_values
from assets.step_up.demo import context_on, simulated_prices, telecom_market
from assets.step_up.settings import StepUpSettings
from assets.step_up.study import Study, specification
from benchmarks.measure import creditmill, first_release, print_results, seconds
from benchmarks.step_up_plain import plain_values
from models.step_up import Valuation
from tests.support import Mill
from warehouse.dates import days_between

_PAPER_START = date(2001, 3, 7)
Feeds = dict[str, pl.DataFrame]
Row = tuple[str, str, str, bool | None]


def _two_telecoms(first: date) -> Feeds:
    feeds = telecom_market(first)
    real = ~pl.col("bond_id").str.starts_with("SIM")
    return {name: rows.filter(real) if "bond_id" in rows.columns else rows for name, rows in feeds.items()}


def _large_book(telecoms: Feeds, issuers: int) -> Feeds:
    """Copies of the two telecoms with ten bonds each, half of them step-up bonds, each at its own prices."""
    live = telecoms["bonds"].filter(pl.col("maturity_date") > AS_OF)
    stepped = live.join(telecoms["step_up_terms"], on="bond_id")
    ten = pl.concat(
        [
            stepped.sort("maturity_date").tail(4),
            stepped.filter(pl.col("max_steps").is_null(), rule="both"),
            live.join(stepped, on="bond_id", how="anti").sort("maturity_date").tail(5),
        ],
        how="diagonal",
    )
    copies = pl.DataFrame({"copy": np.arange(issuers)})
    issuer_id = pl.format("SIM-{}", "copy")
    bonds = ten.join(copies, how="cross").with_columns(
        issuer_id=issuer_id, bond_id=pl.format("SIM-{}-{}", "copy", "bond_id")
    )
    ratings = telecoms["ratings"].join(copies, how="cross")
    ratings = ratings.filter((pl.col("issuer_id") == "DT") == (pl.col("copy") % 2 == 0))
    feeds = {
        **telecoms,
        "bonds": bonds.select(live.columns),
        "step_up_terms": bonds.drop_nulls("rule").select(telecoms["step_up_terms"].columns),
        "ratings": ratings.with_columns(issuer_id=issuer_id).drop("copy"),
    }
    return {
        **feeds,
        "bond_prices": simulated_prices(np.random.default_rng(0), feeds, pl.Series("date", [AS_OF])),
    }


def _against_plain(feeds: Feeds, books: int) -> list[Row]:
    """Both versions value the same issuer-days, spread evenly over the sample, from the same arrays."""
    days = feeds["bond_prices"]["date"].unique().sort()
    days = days.gather(np.linspace(0, len(days) - 1, min(books // 2, len(days))).astype(int))
    settings = StepUpSettings()
    chosen, chunks = specification(settings), Study.of(context_on(feeds, days, settings)).chunks()
    markets = [chunk.market for chunk in chunks]
    ours: list[np.ndarray] = []
    plain: list[np.ndarray] = []

    def batched() -> None:
        found = [Valuation(market, chosen).values() for market in markets]
        ours[:] = [np.c_[values.regular, values.theoretical] for values in found]

    fast = seconds(batched, repeats=3)
    slow = seconds(lambda: plain.extend(plain_values(market, chosen) for market in markets))
    gap, count = np.abs(np.vstack(ours) - np.vstack(plain)).max(), 2 * len(days)
    times = f"{slow / fast:.0f} times ({fast:.2f} s against {slow:.1f} s)"
    return [
        (f"speed over the plain version, {count} issuer-days", times, "20 times", slow / fast >= 20),
        ("largest difference from its values", f"{gap:.0e}", "1e-6", gap <= 1e-6),
    ]


def _check_valued(mill: Mill) -> None:
    valued, rows = mill.sql("SELECT count(npv), count(*) FROM step_up_robustness").row(0)
    if not rows or valued < 0.95 * rows:
        raise RuntimeError(f"only {valued} of the {rows} rows of step_up_robustness have values")


def _whole_sample(mill: Mill, telecoms: Feeds) -> Row:
    """From the loaded feeds to the published table."""
    workspace, priced = mill.write(**telecoms).load(), telecoms["bond_prices"]["date"].unique().sort()
    took = seconds(lambda: run_step(workspace, step_up_robustness, days_between(priced[0], AS_OF)))
    _check_valued(mill)
    label = f"{2 * len(priced):,} issuer-days (the paper has 1,207) under twelve specifications"
    return label, f"{took:.1f} s", "60 s", took < 60


def _one_day(mill: Mill, telecoms: Feeds, issuers: int) -> list[Row]:
    """The family's own work, from frames in memory to its tables; then the command, from the files."""
    feeds = _large_book(telecoms, issuers)
    context = context_on(feeds, pl.Series([AS_OF]), StepUpSettings())
    base, twelve = (seconds(partial(step.compute, context)) for step in (step_up_values, step_up_robustness))
    root = mill.write(**feeds).root
    run = partial(creditmill, "run", "--only", "step-up", "--as-of", AS_OF, "--workspace")
    released = run(
        Mill(root.with_name("released")).write(**feeds).root, source=first_release(root.with_name("source"))
    )
    usage, least = run(root), run(Mill(root.with_name("two")).write(**_large_book(telecoms, 2)).root)
    _check_valued(mill)
    day = f"one day of {feeds['bonds']['issuer_id'].n_unique()} issuers and {feeds['bonds'].height:,} bonds"
    return [
        (f"{day}: computing the base case and its tables", f"{base:.1f} s", "10 s", base < 10),
        (f"{day}: with the twelve specifications too", f"{base + twelve:.1f} s", "10 s", base + twelve < 10),
        (
            f"{day}: the whole command, with start-up, loading, Dagster and the report",
            f"{usage.seconds:.1f} s, {usage.gigabytes:.2f} GB",
            "10 s, 1 GB",
            usage.seconds < 10 and usage.gigabytes < 1,
        ),
        ("the same by the first release", f"{released.seconds:.1f} s", "", None),
        ("the same on two issuers, with next to nothing to compute", f"{least.seconds:.1f} s", "", None),
    ]


def main(quick: bool) -> None:
    first, issuers = (date(2003, 8, 1), 50) if quick else (_PAPER_START, 500)
    telecoms = _two_telecoms(first)
    rows = _against_plain(telecoms, 384)
    with tempfile.TemporaryDirectory() as folder:
        rows.append(_whole_sample(Mill(Path(folder, "sample")), telecoms))
        rows += _one_day(Mill(Path(folder, "book")), telecoms, issuers)
    print_results(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a small size")
    main(parser.parse_args().quick)
