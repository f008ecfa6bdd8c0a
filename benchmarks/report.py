"""The report's size, and the times to write and to open it, at the papers' sizes.

The demo's feeds and results are copied under new ids and earlier dates, with noise, until there are 8,039
insurers at 120 horizons for 36 months, and 33 step-up bonds for 650 days.
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from assets.core import registry
from assets.core.demo_world import AS_OF
from assets.core.health import health
from assets.core.workspace import Workspace, open_workspace
from assets.insurers.feeds import INSURER_EVENTS, INSURER_FINANCIALS, INSURERS
from assets.insurers.tables import PD_CONTRIBUTIONS, PD_HISTORY, PD_IMPLIED_RATINGS, PD_TERM_STRUCTURE
from assets.report.previews import previews
from assets.report.write import write_report
from assets.step_up.tables import STEP_UP_ROBUSTNESS, STEP_UP_SPREAD_CURVES, STEP_UP_VALUES
from benchmarks.measure import creditmill, print_results, seconds
from tests.browser import browser_tab
from warehouse.dates import latest_month_end, month_ends_between
from warehouse.store import Part
from warehouse.store.records import PARTITIONS
from warehouse.table import Table

_NOISE = np.random.default_rng(0)


def _noisy(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(pl.selectors.float() * pl.Series(_NOISE.uniform(0.7, 1, rows.height)))


def _under_new_ids(rows: pl.DataFrame, key: str, ids: pl.Series, count: int) -> pl.DataFrame:
    old = ids.unique().sort().gather(np.arange(count) % ids.n_unique())
    renamed = old.to_frame(key).with_columns(new=pl.format("{}-{}", key, pl.int_range(count)))
    return rows.join(renamed, on=key).with_columns(pl.col("new").alias(key)).drop("new")


def _publish(workspace: Workspace, asset: str, tables: dict[Table, pl.DataFrame], days: list[date]) -> None:
    record = workspace.store.snapshot().records(PARTITIONS).filter(asset=asset).sort("as_of").tail(1)
    parts = [
        Part(table, _noisy(rows).with_columns(as_of=day), day)
        for day in days
        for table, rows in tables.items()
    ]
    records = pl.concat(record.select(PARTITIONS.names).with_columns(as_of=day) for day in days)
    workspace.store.publish(parts, {PARTITIONS: records})


def _grow_insurers(workspace: Workspace, firms: int, months: int) -> None:
    snapshot, last = workspace.store.snapshot(), latest_month_end(AS_OF)
    live = snapshot.read(PD_IMPLIED_RATINGS, [last])["firm_id"]

    def grown(table: Table, days: list[date] | None = None) -> pl.DataFrame:
        return _under_new_ids(snapshot.read(table, days), "firm_id", live, firms)

    feeds = (INSURERS, INSURER_FINANCIALS, INSURER_EVENTS)
    workspace.store.publish([Part(feed, grown(feed), feed.name) for feed in feeds])
    tables = {
        table: grown(table, [last]) for table in (PD_TERM_STRUCTURE, PD_IMPLIED_RATINGS, PD_CONTRIBUTIONS)
    }
    near, horizon = tables[PD_TERM_STRUCTURE], pl.col("horizon_months")
    far = near.with_columns(horizon + horizon.max())
    tables[PD_TERM_STRUCTURE] = pl.concat([near, far]).sort(PD_TERM_STRUCTURE.key)
    for day in month_ends_between(date(1990, 1, 1), last)[-months:]:
        _publish(workspace, PD_TERM_STRUCTURE.name, tables, [day])
    history = grown(PD_HISTORY)
    earlier = history.with_columns(pl.col("month").dt.offset_by("-12y"))
    _publish(workspace, PD_TERM_STRUCTURE.name, {PD_HISTORY: pl.concat([earlier, history])}, [last])


def _grow_step_ups(workspace: Workspace, bonds: int, days: int) -> None:
    snapshot = workspace.store.snapshot()
    dates = [AS_OF - timedelta(days=n) for n in range(days)]
    for table in (STEP_UP_VALUES, STEP_UP_ROBUSTNESS):
        rows = snapshot.read(table, [AS_OF])
        tables = {table: _under_new_ids(rows, "bond_id", rows["bond_id"], bonds)}
        if table is STEP_UP_VALUES:
            tables[STEP_UP_SPREAD_CURVES] = snapshot.read(STEP_UP_SPREAD_CURVES, [AS_OF])
        _publish(workspace, table.name, tables, dates)


def _seconds_to_open(report: Path) -> tuple[float, float]:
    """In Chromium: the first page, and then the first name's page with its charts."""
    with browser_tab() as tab:

        def drawn(address: str) -> None:
            tab.page.goto(address)
            tab.page.wait_for_selector(f"body[aria-busy=false] {'#name' if '#' in address else '#today'}")

        first = seconds(lambda: drawn(report.as_uri()))
        return first, seconds(lambda: drawn(report.as_uri() + "#name=firm_id-0"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a small size, to try the benchmark")
    firms, months, days = (800, 4, 60) if parser.parse_args().quick else (8039, 36, 650)
    with tempfile.TemporaryDirectory() as folder:
        creditmill("demo", Path(folder) / "demo")
        workspace = open_workspace(Path(folder) / "demo")
        on_demo = seconds(lambda: write_report(workspace))
        _grow_insurers(workspace, firms, months)
        _grow_step_ups(workspace, 33, days)
        whole, judging = seconds(lambda: write_report(workspace)), seconds(lambda: health(workspace))
        megabytes = (workspace.root / "reports" / "latest.html").stat().st_size / 1e6
        first, name = _seconds_to_open(workspace.root / "reports" / "latest.html")
        preview = max(seconds(lambda s=s: previews(workspace, s.tables[0], AS_OF)) for s in registry.steps())
    size = f"{firms:,} insurers for {months} months, step-up bonds for {days} days"
    print_results(
        [
            ("the demo's report", f"{on_demo:.1f} s", "", None),
            (f"the report of {size}", f"{whole:.1f} s", "", None),
            ("of which finding stale partitions", f"{judging:.1f} s", "", None),
            ("its size", f"{megabytes:.1f} MB", "under 15 MB", megabytes < 15),
            ("opening it", f"{first:.1f} s", "under 2 s", first < 2),
            ("then the first name's page", f"{name:.1f} s", "", None),
            ("the slowest Dagster preview", f"{1000 * preview:.0f} ms", "", None),
        ]
    )


if __name__ == "__main__":
    main()
