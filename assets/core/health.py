"""How the warehouse stands: its last run, its feeds, its warnings and its stale partitions."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import polars as pl
from filelock import FileLock, Timeout

from assets.core import registry
from assets.core.alerts import newest_date
from assets.core.inputs import Inputs
from assets.core.runner import published_fingerprints
from assets.core.step import Step
from assets.core.workspace import Workspace
from warehouse.dates import month_end
from warehouse.loading import load_feed
from warehouse.settings import Settings
from warehouse.store import Snapshot
from warehouse.store.preview import PreviewStore
from warehouse.store.records import ALERTS, LOADS, PARTITIONS, RUNS

SKIPPED = "skipped; it needs"


@dataclass(frozen=True)
class FeedState:
    name: str
    files: int
    rows: int
    newest: date | None


@dataclass(frozen=True)
class AssetState:
    """``lacking`` names the absent feeds that keep the asset from running."""

    step: Step
    partitions: int
    latest: date | None
    notes: list[str]
    stale: list[date]
    lacking: str | None


@dataclass(frozen=True)
class Health:
    """``last_run`` is a row of ``runs``, whose status is 'running' or 'killed' if it has not ended."""

    last_run: dict[str, Any] | None
    feeds: list[FeedState]
    assets: list[AssetState]
    rejected: pl.DataFrame
    warnings: pl.DataFrame

    @property
    def run_message(self) -> str:
        """What the last run said, less the results that it skipped: ``assets`` says what those lack."""
        lines = ((self.last_run or {}).get("message") or "").splitlines()
        return "\n".join(line for line in lines if SKIPPED not in line)

    @property
    def sound(self) -> bool:
        ended_badly = self.last_run is not None and self.last_run["status"] in ("failed", "killed")
        return not (ended_badly or self.rejected.height or any(asset.stale for asset in self.assets))


def health(workspace: Workspace) -> Health:
    """The state of what is published, judged against the feeds as they are loaded."""
    snapshot = workspace.store.snapshot()
    runs = snapshot.records(RUNS).sort("started_at")
    last_run = runs.row(-1, named=True) if runs.height else None
    if last_run and last_run["status"] == "started":
        last_run["status"] = "running" if is_running(workspace, last_run["run_id"]) else "killed"
    loads = snapshot.records(LOADS).filter(pl.col("loaded_sha256").is_not_null())
    feeds = [
        FeedState(feed.name, files, snapshot.row_count(feed), newest_date(feed, snapshot))
        for feed in registry.feeds()
        if (files := loads.filter(feed=feed.name).height)
    ]
    assets = [_asset_state(step, snapshot, workspace) for step in registry.steps()]
    warnings = snapshot.records(ALERTS).filter(~pl.col("passed")).sort(ALERTS.key)
    return Health(last_run, feeds, assets, snapshot.loads("rejected"), warnings)


def health_once_loaded(workspace: Workspace) -> tuple[Health, list[str]]:
    """The state judged against the inbox as it is now, and the feeds with changes to load. Writes nothing."""
    with tempfile.TemporaryDirectory() as scratch:
        preview = PreviewStore(workspace.store, Path(scratch))
        loads = {feed.name: load_feed(preview, feed, workspace.settings, "") for feed in registry.feeds()}
        return health(Workspace(workspace.settings, preview)), [name for name in loads if loads[name].changed]


def stale_partitions(step: Step, snapshot: Snapshot, workspace: Workspace) -> list[date]:
    """The published partitions whose inputs, settings or model version have since changed."""
    settings = workspace.settings
    first, last = settings.calendar.start, settings.last_day()
    days = sorted(day for day in published_fingerprints(step, snapshot) if first <= day <= last)
    return list(_outdated(step, snapshot, settings, days))


def is_current(step: Step, snapshot: Snapshot, settings: Settings, days: Sequence[date]) -> bool:
    return not any(_outdated(step, snapshot, settings, days))


def _outdated(step: Step, snapshot: Snapshot, settings: Settings, days: Sequence[date]) -> Iterator[date]:
    """Those of the days that are unpublished or stale. An unpublished one needs no hashing."""
    published, inputs = published_fingerprints(step, snapshot), Inputs(step, snapshot, settings)
    return (
        day for day in days if day not in published or published[day] != inputs.provenance(day).fingerprint
    )


def latest_partition(workspace: Workspace) -> date | None:
    return max(workspace.store.snapshot().records(PARTITIONS)["as_of"], default=None)


def spans(days: Sequence[date], *, daily: bool) -> list[list[date]]:
    """Sorted partitions, in runs without a gap."""
    runs: list[list[date]] = []
    for day in days:
        following = runs and runs[-1][-1] + timedelta(days=1)
        if following and day == (following if daily else month_end(following)):
            runs[-1].append(day)
        else:
            runs.append([day])
    return runs


def run_lock(workspace: Workspace, run_id: str) -> FileLock:
    """Held for as long as the run's process lives."""
    return FileLock(workspace.root / ".locks" / f"run-{run_id}")


def is_running(workspace: Workspace, run_id: str) -> bool:
    try:
        with run_lock(workspace, run_id).acquire(timeout=0):
            return False
    except Timeout:
        return True


def _asset_state(step: Step, snapshot: Snapshot, workspace: Workspace) -> AssetState:
    published = snapshot.records(PARTITIONS).filter(asset=step.name).sort("as_of")
    latest, notes = published.select("as_of", "notes").row(-1) if published.height else (None, None)
    return AssetState(
        step,
        published.height,
        latest,
        (notes or "").splitlines(),
        stale_partitions(step, snapshot, workspace),
        step.lacks(workspace.settings, snapshot.present_feeds()),
    )
