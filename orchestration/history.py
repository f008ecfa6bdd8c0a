"""Collect Dagster's old runs, but those that hold the latest materialisation of a partition or an asset."""

import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg

from assets.core import registry
from assets.core.workspace import Workspace
from assets.report.dagster_asset import REPORT_ASSET
from orchestration.journal import RUN_TAG
from warehouse.store.records import RUNS

_DAY = 86_400
_MOST_DAYS_BETWEEN = 7
_AT_ONCE = 500
_FINISHED = [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]


def collect_history(workspace: Workspace, instance: dg.DagsterInstance) -> int:
    """Gives the number of runs deleted. Finding the latest reads every partition's, so it is not nightly."""
    days, marker = workspace.settings.storage.dagster_history_days, workspace.root / ".locks" / "history"
    if days is None:
        return 0
    if marker.exists() and time.time() - marker.stat().st_mtime < min(days, _MOST_DAYS_BETWEEN) * _DAY:
        return 0
    cutoff = datetime.fromtimestamp(max(0, time.time() - days * _DAY), UTC)
    old = instance.get_runs(dg.RunsFilter(statuses=_FINISHED, updated_before=cutoff))
    # A team's own instance holds other code's runs too.
    is_own = Path(instance.root_directory).resolve() == (workspace.root / ".dagster").resolve()
    recorded = set(workspace.store.snapshot().records(RUNS)["run_id"])
    doomed = {run.run_id for run in old if is_own or run.tags.get(RUN_TAG, run.run_id) in recorded}
    if doomed:
        doomed -= set(_runs_with_latest(instance))
    for run_id in doomed:
        instance.delete_run(run_id)
        # SQLite storage has a file for each run, which Dagster only empties.
        if path_of := getattr(instance.event_log_storage, "path_for_shard", None):
            for suffix in ("", "-wal", "-shm"):
                Path(path_of(run_id) + suffix).unlink(missing_ok=True)
    marker.touch()
    return len(doomed)


def _runs_with_latest(instance: dg.DagsterInstance) -> Iterator[str]:
    names = [
        REPORT_ASSET,
        *(feed.name for feed in registry.feeds()),
        *(step.name for step in registry.steps()),
    ]
    keys = [dg.AssetKey(name) for name in names]
    yield from (event.run_id for event in instance.get_latest_materialization_events(keys).values() if event)
    for key in keys:
        latest = instance.get_latest_storage_id_by_partition(key, dg.DagsterEventType.ASSET_MATERIALIZATION)
        ids = list(latest.values())
        for start in range(0, len(ids), _AT_ONCE):
            wanted = dg.AssetRecordsFilter(key, storage_ids=ids[start : start + _AT_ONCE])
            yield from (record.run_id for record in instance.fetch_materializations(wanted, _AT_ONCE).records)
