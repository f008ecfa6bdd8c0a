"""The sensor that tells a Dagster instance what was published without it: before it first loaded the
workspace, or by a run in another instance."""

import json
from collections.abc import Callable
from functools import cache

import dagster as dg
import polars as pl

from assets.core import registry
from assets.core.data_versions import report_loaded_elsewhere, report_published_elsewhere
from assets.core.workspace import Workspace, open_workspace
from warehouse.store.records import LOADS, PARTITIONS

# Each is a logged event, and a tick must end within a minute.
_PARTITIONS_A_TICK = 400
_PUBLISHED_AT = pl.col("published_at").dt.to_string("%Y-%m-%dT%H:%M:%S%.6f")

IsOwn = Callable[[str], bool]


def published_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING)
    def partitions_published(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Report the loads and partitions that no run of this instance published."""
        current, instance = open_workspace(workspace.root), context.instance
        last_load, last_partition = json.loads(context.cursor or '["", ""]')
        is_own = cache(instance.has_run)
        last_load = _report_loads(instance, current, last_load, is_own)
        last_partition, left = _report_partitions(instance, current, last_partition, is_own)
        context.update_cursor(json.dumps([last_load, last_partition]))
        return dg.SkipReason(f"{left:,} partitions are still to be looked at." if left else "Up to date.")

    return partitions_published


def _report_loads(instance: dg.DagsterInstance, workspace: Workspace, after: str, is_own: IsOwn) -> str:
    """Gives the time of the last load."""
    loads = workspace.store.snapshot().records(LOADS).with_columns(place=_PUBLISHED_AT)
    loads = loads.filter(pl.col("place") > after).sort("place")
    last_runs = dict(loads.filter(pl.col("status") != "rejected").select("feed", "run_id").rows())
    for feed in registry.feeds():
        if feed.name in last_runs and not is_own(last_runs[feed.name]):
            report_loaded_elsewhere(instance, workspace, feed)
    return max(loads["place"], default=after)


def _report_partitions(
    instance: dg.DagsterInstance, workspace: Workspace, after: str, is_own: IsOwn
) -> tuple[str, int]:
    """In the order of publishing. Gives the place reached in it, and how many partitions are left."""
    settings = workspace.settings
    waiting = (
        workspace.store.snapshot()
        .records(PARTITIONS)
        .with_columns(place=pl.concat_str(_PUBLISHED_AT, "asset", "as_of", separator=" "))
        .filter(
            pl.col("place") > after, pl.col("as_of").is_between(settings.calendar.start, settings.last_day())
        )
        .sort("place")
    )
    now = waiting.head(_PARTITIONS_A_TICK)
    for step in registry.steps():
        records = now.filter(asset=step.name).select("as_of", "run_id").rows()
        if days := sorted(day for day, run_id in records if not is_own(run_id)):
            report_published_elsewhere(instance, workspace, step, days)
    return max(now["place"], default=after), waiting.height - now.height
