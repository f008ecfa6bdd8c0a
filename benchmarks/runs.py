"""What whole commands cost: a backfill beside the first release, quiet nights, long histories and Dask.

The parts run apart with --only. "decade" takes much the longest, and runs only when it is named.
"""

import argparse
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from assets.core.demo_world import AS_OF
from assets.insurers.demo import insurer_feeds, month_zero
from assets.insurers.months import last_day
from assets.step_up.demo import telecom_market
from benchmarks.insurer_pd_sample import FIRST_YEAR
from benchmarks.measure import REPOSITORY, Usage, creditmill, first_release, print_results, python_process
from benchmarks.operations import papers_workspace
from benchmarks.reading import load
from models.insurer_pd.simulate import simulate_insurers
from tests.support import Mill

Rows = Iterator[tuple[str, str, str, bool | None]]

_IMPORTS = "import dagster, duckdb, polars, pandera.polars"
_SIMULATED = "[workspace]\nsimulated = true\n"
_OTHER_BONDS, _DAYS_A_FILE = 10_000, 100


def _shown(usage: Usage) -> str:
    return f"{usage.seconds:.1f} s, {usage.gigabytes:.2f} GB"


def _pd_backfill(root: Path, months: int, settings: str = "", source: Path = REPOSITORY) -> Usage:
    world = simulate_insurers()
    Mill(root, _SIMULATED + settings).write(**insurer_feeds(world, FIRST_YEAR))
    first, last = (last_day(month_zero(FIRST_YEAR) + world.months - back) for back in (months, 1))
    return creditmill(
        "backfill", "--only", "pd", "--from", first, "--to", last, "--workspace", root, source=source
    )


def _largest_difference(one: Path, other: Path) -> float:
    """Among the figures that rest on all the work of a PD backfill."""
    queries = (
        "SELECT cumulative_pd FROM pd_term_structure WHERE horizon_months % 12 = 0"
        " ORDER BY as_of, firm_id, horizon_months",
        "SELECT accuracy_ratio, dynamic_r2 FROM pd_validation ORDER BY as_of, sample, horizon_months",
    )
    pairs = ([Mill(root).sql(query).fill_null(9).to_numpy() for root in (one, other)] for query in queries)
    return max(float(np.abs(left - right).max()) for left, right in pairs)


def backfill(scratch: Path) -> Rows:
    released = _pd_backfill(scratch / "released", 12, source=first_release(scratch / "source"))
    ours = _pd_backfill(scratch / "ours", 12)
    ratio = released.seconds / ours.seconds
    yield "twelve months of PDs by the first release", _shown(released), "", None
    yield "by this checkout", f"{_shown(ours)}; {ratio:.1f} times faster", "3 times", ratio >= 3
    processor = f"{released.cpu_seconds:.0f} s; {ours.cpu_seconds:.0f} s"
    yield "their processor times", processor, "", None
    gap = _largest_difference(scratch / "released", scratch / "ours")
    yield "the largest difference in their figures", f"{gap:.0e}", "1e-6", gap <= 1e-6


def dask(scratch: Path) -> Rows:
    from distributed import LocalCluster

    yield "four months of PDs, locally", _shown(_pd_backfill(scratch / "local", 4)), "", None
    for workers in (1, 2):
        options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": 0}
        with LocalCluster(n_workers=workers, threads_per_worker=1, **options) as cluster:
            settings = f'[compute]\nscheduler = "{cluster.scheduler_address}"\n'
            usage = _pd_backfill(scratch / str(workers), 4, settings)
        gap = _largest_difference(scratch / "local", scratch / str(workers))
        yield f"on {workers} Dask workers", f"{usage.seconds:.1f} s; within {gap:.0e}", "1e-9", gap <= 1e-9


def quiet(scratch: Path) -> Rows:
    """The night follows one that computed everything. The shortest of three each, taken in turn."""
    root = papers_workspace(scratch / "workspace", 8039)
    night = ("run", "--workspace", root, "--as-of", AS_OF)
    yield "a cold night, all families", _shown(creditmill(*night)), "", None
    pairs = [(python_process("-c", _IMPORTS).seconds, creditmill(*night).seconds) for _ in range(3)]
    imports, ours = np.min(pairs, axis=0)
    yield "importing dagster, duckdb, polars and pandera", f"{imports:.2f} s", "", None
    figure = f"{ours:.1f} s, {ours / imports:.1f} times"
    yield "a night with nothing new", figure, "2.5 times", bool(ours <= 2.5 * imports)


def _long_history(root: Path, prices: int) -> Usage:
    """A night that brings a day's prices of 10,000 bonds, and values the telecoms' step-up bonds."""
    feeds, eve = telecom_market(date(2003, 8, 1)), AS_OF - timedelta(1)
    ids = pl.DataFrame({"bond_id": [f"OTHER{n:07d}" for n in range(_OTHER_BONDS)]})
    terms = {"issue_date": date(1980, 1, 1), "maturity_date": date(2030, 1, 1), "coupon_pct": 5}
    others = ids.with_columns(issuer_id="bond_id", currency=pl.lit("EUR"), **terms)
    mill, rng = (
        Mill(root, _SIMULATED).write(**feeds).write("others.csv", bonds=others),
        np.random.default_rng(0),
    )

    def deliver(last: date, days: int) -> None:
        dates = pl.date_range(last - timedelta(days - 1), last, eager=True).alias("date").to_frame()
        figures = rng.uniform(80, 120, days * _OTHER_BONDS).round(3)
        rows = dates.join(ids, how="cross").with_columns(clean_price=figures)
        rows.write_parquet(root / "inbox" / "bond_prices" / f"{last}.parquet")

    mill.load()
    for back in reversed(range(0, prices // _OTHER_BONDS, _DAYS_A_FILE)):
        deliver(eve - timedelta(back), _DAYS_A_FILE)
        load(root)
    creditmill("run", "--only", "step-up", "--as-of", eve, "--workspace", root)
    deliver(AS_OF, 1)
    return creditmill("run", "--only", "step-up", "--as-of", AS_OF, "--workspace", root)


def history(scratch: Path) -> Rows:
    short, long = (_long_history(scratch / str(prices), prices) for prices in (5_000_000, 50_000_000))
    ratio = long.seconds / short.seconds
    yield "a night on five million stored prices", _shown(short), "", None
    figure = f"{_shown(long)}; {ratio:.2f} times"
    yield "on 50 million", figure, "1.5 times, 2 GB", ratio <= 1.5 and long.gigabytes < 2


def decade(scratch: Path) -> Rows:
    root = papers_workspace(scratch / "workspace", 8039)
    usage = creditmill(
        "backfill", "--from", AS_OF.replace(AS_OF.year - 10), "--to", AS_OF, "--workspace", root
    )
    yield (
        "ten years of every family",
        _shown(usage),
        "600 s, 4 GB",
        usage.seconds < 600 and usage.gigabytes < 4,
    )


def main() -> None:
    parts = {part.__name__: part for part in (backfill, quiet, history, dask, decade)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    for name in parser.parse_args().only or [*parts][:-1]:
        with tempfile.TemporaryDirectory() as scratch:
            print_results(list(parts[name](Path(scratch))))


if __name__ == "__main__":
    main()
