"""The feeds that a run can leave out, because loading them would tell nobody anything new.

Dagster logs a dozen events for each feed that it loads, which is most of a night on which no file came.
"""

import tempfile
from collections.abc import Sequence
from datetime import date
from itertools import chain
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
    sound = _sound_in_dagster(instance, feeds)
    for feed in feeds:
        try:
            is_quiet = (
                loading.isdisjoint([feed.name, *feed.needs])
                and feed.name in sound
                and _is_loaded(workspace, feed)
                and (
                    is_of_these_files(sound[feed.name], workspace.store.snapshot(), feed)
                    or not feed_version(instance, workspace, feed)[1]
                )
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


def _sound_in_dagster(
    instance: dg.DagsterInstance, feeds: Sequence[Feed]
) -> dict[str, dg.AssetMaterialization]:
    """The last load of each feed whose last attempt there succeeded and passed every check."""
    checks = {
        feed.name: [dg.AssetCheckKey(dg.AssetKey(feed.name), name) for name in (CONTRACT, *checks_of(feed))]
        for feed in feeds
    }
    latest = instance.event_log_storage.get_latest_asset_check_execution_by_key([*chain(*checks.values())])
    passed = {key for key, record in latest.items() if record.status.value == "SUCCEEDED"}
    names = [name for name, keys in checks.items() if passed.issuperset(keys)]
    entries = (
        [each.asset_entry for each in instance.get_asset_records([*map(dg.AssetKey, names)])] if names else []
    )
    return {
        entry.asset_key.path[-1]: event.asset_materialization
        for entry in entries
        if (event := entry.last_materialization)
        and event.run_id == entry.last_run_id
        and event.asset_materialization
    }


def _passes(workspace: Workspace, feed: Feed, as_of: date) -> bool:
    snapshot = workspace.store.snapshot()
    context = AlertContext(snapshot, snapshot, workspace.settings, [as_of])
    return not any(alert.find(context) for alert in alerts_of(feed))
