"""The feeds that a run can leave out, because loading them would tell nobody anything new.

Dagster logs a dozen events for each feed that it loads, which is most of a night on which no file came.
"""

import tempfile
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import dagster as dg

from assets.core.alerts import AlertContext
from assets.core.dagster_assets import CONTRACT, STORED_ROWS, alerts_of
from assets.core.data_versions import feed_version, is_of_these_files
from assets.core.workspace import Workspace
from warehouse.feed import Feed
from warehouse.loading import load_feed
from warehouse.loading.inbox import feed_files, stamp
from warehouse.settings.pulls import PullSettings
from warehouse.store.preview import PreviewStore


def quiet_feeds(
    workspace: Workspace, instance: dg.DagsterInstance, feeds: Sequence[Feed], as_of: date
) -> list[Feed]:
    """Those that are loaded and pass every check, as Dagster knows. Each comes after those that it needs."""
    quiet, loading = [], set(workspace.settings[PullSettings].feeds)
    for feed in feeds:
        try:
            is_quiet = (
                loading.isdisjoint([feed.name, *feed.needs])
                and _is_loaded(workspace, feed)
                and _dagster_agrees(workspace, instance, feed)
                and _passes(workspace, feed, as_of)
            )
        except Exception as error:  # its own asset meets the same fault, and reports it
            if not isinstance(error.__cause__ or error.__context__ or error, Exception):
                raise  # an interrupt, which a library has wrapped
            is_quiet = False
        if is_quiet:
            quiet.append(feed)
        else:
            loading.add(feed.name)
    return quiet


def checks_of(feed: Feed) -> list[str]:
    """Its warning checks."""
    return [STORED_ROWS, *(alert.name for alert in alerts_of(feed))]


def _is_loaded(workspace: Workspace, feed: Feed) -> bool:
    """A trial load decides. The files' stamps come first, so that a new file is not read twice."""
    store, snapshot = workspace.store, workspace.store.snapshot()
    recorded = dict(snapshot.loads("loaded").filter(feed=feed.name).select("file", "stamp").rows())
    found = {name: stamp(path) for name, path in feed_files(store.root, feed.name).items()}
    if not found or found != recorded:
        return False
    with tempfile.TemporaryDirectory() as scratch:
        trial = PreviewStore(store, Path(scratch))
        before = trial.snapshot()
        done = load_feed(trial, feed, workspace.settings, "")
        return trial.snapshot() is before and not (done.problems or done.notes or done.alarm)


def _dagster_agrees(workspace: Workspace, instance: dg.DagsterInstance, feed: Feed) -> bool:
    """Whether its last attempt there succeeded and passed every check, with the version that it has."""
    key = dg.AssetKey(feed.name)
    entry = next((record.asset_entry for record in instance.get_asset_records([key])), None)
    if not (entry and entry.last_materialization and entry.last_materialization.run_id == entry.last_run_id):
        return False
    checks = [dg.AssetCheckKey(key, name) for name in (CONTRACT, *checks_of(feed))]
    latest = instance.event_log_storage.get_latest_asset_check_execution_by_key(checks)
    passed = [record.status.value for record in latest.values()] == ["SUCCEEDED"] * len(checks)
    loaded = entry.last_materialization.asset_materialization
    if not (passed and loaded):
        return False
    snapshot = workspace.store.snapshot()
    return is_of_these_files(loaded, snapshot, feed) or not feed_version(instance, workspace, feed)[1]


def _passes(workspace: Workspace, feed: Feed, as_of: date) -> bool:
    snapshot = workspace.store.snapshot()
    context = AlertContext(snapshot, snapshot, workspace.settings, [as_of])
    return not any(alert.find(context) for alert in alerts_of(feed))
