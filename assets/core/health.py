"""How the warehouse stands: its last run, its feeds, its warnings and its stale partitions."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from assets.core import registry
from assets.core.alerts import newest_date
from assets.core.inputs import Inputs
from assets.core.runner import published_fingerprints
from assets.core.runs import Run, ended_badly, latest_runs
from assets.core.step import Step
from assets.core.workspace import Workspace
from warehouse.dates import month_end
from warehouse.errors import CreditmillError
from warehouse.feed import Feed
from warehouse.loading import Load, load_feed
from warehouse.loading.archive import damaged_versions
from warehouse.settings import Settings
from warehouse.store import Snapshot
from warehouse.store.checksums import Damaged, damaged, describe
from warehouse.store.damage import catalogue_fault, newly_damaged_files
from warehouse.store.preview import PreviewStore
from warehouse.store.records import ALERTS, FILES, LOADS, PARTITIONS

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
    """``last_run`` and ``earlier_failure`` are as ``latest_runs`` gives them.

    ``damaged`` has the rows of ``data_files`` that are damaged, and ``damage`` names those and all else.
    """

    last_run: Run | None
    earlier_failure: Run | None
    feeds: list[FeedState]
    assets: list[AssetState]
    rejected: pl.DataFrame
    warnings: pl.DataFrame
    damaged: pl.DataFrame
    damage: list[str]

    @property
    def run_message(self) -> str:
        return message_of(self.last_run or {})

    @property
    def sound(self) -> bool:
        failed = ended_badly(self.last_run) or self.earlier_failure
        is_stale = any(asset.stale for asset in self.assets)
        return not (failed or self.damage or self.rejected.height or is_stale)


def message_of(run: Run) -> str:
    """What a run said, less the results that it skipped: ``Health.assets`` says what those lack."""
    return "\n".join(line for line in (run.get("message") or "").splitlines() if SKIPPED not in line)


def health(workspace: Workspace) -> Health:
    """The state of what is published, judged against the feeds as they are loaded."""
    return _health(workspace, workspace.store.snapshot(), newly_damaged_files(workspace.store), [])


def health_once_loaded(workspace: Workspace) -> tuple[Health, dict[str, Load]]:
    """The state judged against the inbox as it is now, and what loading would do. Writes nothing.

    Every live file is held against its checksum.
    """
    store = workspace.store
    snapshot = store.snapshot()
    files = damaged(store.root, snapshot.records(FILES))
    other_damage = [*filter(None, [catalogue_fault(store)]), *damaged_versions(snapshot)]
    with tempfile.TemporaryDirectory() as scratch:
        preview, loads = PreviewStore(store, Path(scratch)), {}
        for feed in registry.feeds():
            with suppress(CreditmillError):  # damage, which is named above, or what the last run says
                loads[feed.name] = load_feed(preview, feed, workspace.settings, "")
        return _health(workspace, preview.snapshot(), files, other_damage), loads


def _health(workspace: Workspace, snapshot: Snapshot, files: pl.DataFrame, other_damage: list[str]) -> Health:
    loads = snapshot.records(LOADS).filter(pl.col("loaded_sha256").is_not_null())
    feeds = [
        FeedState(feed.name, count, snapshot.row_count(feed), _newest_date(feed, snapshot))
        for feed in registry.feeds()
        if (count := loads.filter(feed=feed.name).height)
    ]
    assets = [_asset_state(step, snapshot, workspace) for step in registry.steps()]
    warnings = snapshot.records(ALERTS).filter(~pl.col("passed")).sort(ALERTS.key)
    damage = [*other_damage, *map(describe, files.sort(FILES.key).to_dicts())]
    runs = latest_runs(workspace.store)
    return Health(*runs, feeds, assets, snapshot.loads("rejected"), warnings, files, damage)


def _newest_date(feed: Feed, snapshot: Snapshot) -> date | None:
    try:
        return newest_date(feed, snapshot)
    except Damaged:
        return None


def stale_partitions(step: Step, snapshot: Snapshot, workspace: Workspace) -> list[date]:
    """The published partitions whose inputs, settings or model version have since changed."""
    settings = workspace.settings
    first, last = settings.calendar.start, settings.last_day()
    days = sorted(day for day in published_fingerprints(step, snapshot) if first <= day <= last)
    try:
        return list(_outdated(step, snapshot, settings, days))
    except Damaged:  # there is no telling until its feed is repaired
        return []


def is_current(step: Step, snapshot: Snapshot, settings: Settings, days: Sequence[date]) -> bool:
    try:
        return not any(_outdated(step, snapshot, settings, days))
    except Damaged:
        return False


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
