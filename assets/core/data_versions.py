"""Data versions, chosen so that Dagster calls a partition stale when ``creditmill status`` does.

Dagster knows only that a feed's version has changed, not for which dates. So a feed keeps its version while
its loads restate nothing that is published. When one does, the partitions that it leaves alone are reported
to Dagster again, as built on the new version.
"""

from collections.abc import Iterable, Mapping
from datetime import date

import dagster as dg

from assets.core import registry
from assets.core.health import stale_partitions
from assets.core.inputs import settings_used
from assets.core.partitions import partition_key
from assets.core.runner import published_fingerprints
from assets.core.step import Step
from assets.core.workspace import Workspace
from warehouse.feed import Feed
from warehouse.loading.files import digest
from warehouse.settings import Settings
from warehouse.store import Snapshot

_VERSION, _CODE = "dagster/data_version", "dagster/code_version"
_INPUT_VERSION, _INPUT_EVENT = "dagster/input_data_version/", "dagster/input_event_pointer/"
# Each confirmation is a logged event, so of an asset's partitions only the newest get one.
_MOST_CONFIRMED = 120

_Latest = Mapping[str, tuple[str | None, int | None]]


def code_version(step: Step, settings: Settings) -> str:
    """The step's version and its settings, so that a change to either shows."""
    return f"{step.version}-{digest(settings_used(step, settings))[:8]}"


def feed_version(instance: dg.DagsterInstance, workspace: Workspace, feed: Feed) -> tuple[str, bool]:
    """The version of a feed that has just been loaded, and whether it is a new one."""
    snapshot = workspace.store.snapshot()
    of_files, before = _version_of_files(snapshot, feed), _latest(instance, [feed.name])[feed.name][0]
    if before not in (None, of_files):
        readers = [step for step in readers_of(feed) if published_fingerprints(step, snapshot)]
        if readers and not any(stale_partitions(step, snapshot, workspace) for step in readers):
            return str(before), False
    return of_files, of_files != before


def is_of_these_files(loaded: dg.AssetMaterialization, snapshot: Snapshot, feed: Feed) -> bool:
    """A quick way to know that ``feed_version`` would find nothing new."""
    return (loaded.tags or {}).get(_VERSION) == _version_of_files(snapshot, feed)


def _version_of_files(snapshot: Snapshot, feed: Feed) -> str:
    files = snapshot.loads("loaded").filter(feed=feed.name).select("file", "loaded_sha256", "read_with")
    return digest(files.rows())


def step_version(instance: dg.DagsterInstance, step: Step, settings: Settings) -> str:
    """One version for all the partitions of a run, whichever they are."""
    return _step_version(step, settings, _latest(instance, sorted(step.feeds)))


def _step_version(step: Step, settings: Settings, feeds: _Latest) -> str:
    return digest(code_version(step, settings), [feeds[name][0] for name in sorted(step.feeds)])


def readers_of(feed: Feed) -> list[Step]:
    return [step for step in registry.steps() if feed.name in step.feeds]


def confirm_current_partitions(
    instance: dg.DagsterInstance, workspace: Workspace, steps: Iterable[Step]
) -> None:
    """Report again each partition that is current, but that Dagster knows as built on other versions."""
    snapshot = workspace.store.snapshot()
    steps = [step for step in steps if published_fingerprints(step, snapshot)]
    feeds = _latest(instance, sorted({name for step in steps for name in step.feeds}))
    for step in steps:
        published = sorted(published_fingerprints(step, snapshot))[-_MOST_CONFIRMED:]
        key, version = dg.AssetKey(step.name), _step_version(step, workspace.settings, feeds)
        days = {partition_key(day, daily=step.daily): day for day in published}
        known = instance.event_log_storage.get_latest_tags_by_partition(
            key, dg.DagsterEventType.ASSET_MATERIALIZATION, [_VERSION], list(days)
        )
        outdated = [name for name, tags in known.items() if tags[_VERSION] != version]
        stale = set(stale_partitions(step, snapshot, workspace) if outdated else ())
        if current := sorted(name for name in outdated if days[name] not in stale):
            tags = {_VERSION: version, **_provenance_tags(instance, step, workspace.settings)}
            for name in current:
                metadata = {"outcome": f"unchanged as of {days[name]}"}
                instance.report_runless_asset_event(
                    dg.AssetMaterialization(key, partition=name, tags=tags, metadata=metadata)
                )


def report_loaded_elsewhere(instance: dg.DagsterInstance, workspace: Workspace, feed: Feed) -> None:
    """Tell an instance of a load that was no run of its own."""
    version, is_new = feed_version(instance, workspace, feed)
    metadata = {"dagster/row_count": workspace.store.snapshot().row_count(feed)}
    instance.report_runless_asset_event(
        dg.AssetMaterialization(feed.name, tags={_VERSION: version}, metadata=metadata)
    )
    if is_new:
        confirm_current_partitions(instance, workspace, readers_of(feed))


def report_published_elsewhere(
    instance: dg.DagsterInstance, workspace: Workspace, step: Step, days: Iterable[date]
) -> None:
    """The same for partitions. What a stale one was built on is not known, except that it differs."""
    settings = workspace.settings
    current = {_VERSION: step_version(instance, step, settings), **_provenance_tags(instance, step, settings)}
    stale = set(stale_partitions(step, workspace.store.snapshot(), workspace))
    for day in days:
        instance.report_runless_asset_event(
            dg.AssetMaterialization(
                step.name,
                partition=partition_key(day, daily=step.daily),
                tags=(current | {_CODE: "earlier", _VERSION: "earlier"}) if day in stale else current,
                metadata={"outcome": f"published as of {day}, outside this Dagster instance"},
            )
        )


def _provenance_tags(instance: dg.DagsterInstance, step: Step, settings: Settings) -> dict[str, str]:
    """The tags that Dagster would itself give a materialisation made now."""
    tags = {_CODE: code_version(step, settings), "dagster/data_version_is_user_provided": "true"}
    for name, (version, event) in _latest(instance, step.parents).items():
        tags |= {_INPUT_VERSION + name: version or "INITIAL", _INPUT_EVENT + name: str(event or "NULL")}
    return tags


def _latest(instance: dg.DagsterInstance, names: list[str]) -> _Latest:
    """The data version and the event id of each asset's last materialisation."""
    found: dict[str, tuple[str | None, int | None]] = dict.fromkeys(names, (None, None))
    for asset in instance.get_asset_records([dg.AssetKey(name) for name in names]) if names else ():
        record = asset.asset_entry.last_materialization_record
        if record and record.asset_materialization:
            tags = record.asset_materialization.tags or {}
            found[asset.asset_entry.asset_key.path[-1]] = (tags.get(_VERSION), record.storage_id)
    return found
