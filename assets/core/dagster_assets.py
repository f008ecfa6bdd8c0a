"""The Dagster asset of a feed, and of a step."""

import re
import warnings
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import dagster as dg

from assets.core import registry
from assets.core.alerts import Alert, AlertContext, feed_alerts, result_alerts
from assets.core.data_versions import (
    code_version,
    confirm_current_partitions,
    feed_version,
    readers_of,
    step_version,
)
from assets.core.health import SKIPPED
from assets.core.lineage import group_of, schema_of
from assets.core.partitions import as_of_date, partitions
from assets.core.progress import say
from assets.core.resources import ComputeResource, WorkspaceResource
from assets.core.runner import Outcome, run_step, withdraw
from assets.core.step import Step
from assets.report.previews import previews
from warehouse.contract import ContractError
from warehouse.errors import CreditmillError
from warehouse.feed import Feed
from warehouse.loading import load_feed
from warehouse.settings import Settings
from warehouse.store.views import SIMULATED_LABEL
from warehouse.table import Table

warnings.filterwarnings("ignore", ".*backfill_policy", dg.BetaWarning)

CONTRACT = "contract"
_MOST_NOTES = 8

Events = Iterator[dg.MaterializeResult | dg.AssetCheckResult]


class FeedConfig(dg.Config):
    as_of: str | None = None
    """The day that freshness is judged from; today by default."""


class StepConfig(dg.Config):
    force: bool = False
    """Compute partitions again even if their inputs, settings and model version are unchanged."""
    withdraw: bool = False
    """If the feeds are gone, empty the partitions instead of leaving them as they are."""


def feed_asset(feed: Feed, settings: Settings) -> dg.AssetsDefinition:
    alerts = [*feed_alerts(feed), *registry.alerts(feed.name)]

    @dg.asset(
        group_name="feeds",
        deps=feed.needs,
        **_declaration([feed], f"{feed.description} From `inbox/{feed.name}/`.", alerts, settings),
    )
    def load(context: dg.AssetExecutionContext, config: FeedConfig, workspace: WorkspaceResource) -> Events:
        with workspace.opened() as opened:
            if not (opened.root / "inbox").is_dir():  # as on a share that is not mounted
                raise CreditmillError(
                    "the workspace's inbox folder is missing, so nothing was changed; put it back"
                )
            before = opened.store.snapshot()
            done = load_feed(opened.store, feed, opened.settings, context.run.run_id)
            if done.problems:
                yield _contract("\n".join(done.problems))
                raise CreditmillError("rejected; its earlier data stays\n" + "\n".join(done.problems))
            read = f"{done.files_read:,} of {done.files:,} files read" if done.changed else "unchanged"
            if done.files or done.changed:
                _tell(context, f"{feed.name}: {done.rows:,} rows, {read}", done.notes)
            metadata = {"dagster/row_count": done.rows, "files": done.files, "files_read": done.files_read}
            version, is_new = feed_version(context.instance, opened, feed)
            yield dg.MaterializeResult(metadata=metadata, data_version=dg.DataVersion(version))
            if is_new:
                confirm_current_partitions(context.instance, opened, readers_of(feed))
            yield _contract(None)
            as_of = date.fromisoformat(config.as_of) if config.as_of else opened.settings.last_day()
            yield from _warnings(
                alerts, AlertContext(before, opened.store.snapshot(), opened.settings, [as_of])
            )

    return load


def step_asset(step: Step, settings: Settings) -> dg.AssetsDefinition:
    alerts = [*result_alerts(step.tables), *registry.alerts(step.name)]

    @dg.asset(
        group_name=group_of(step),
        deps=step.parents,
        partitions_def=partitions(settings, daily=step.daily),
        backfill_policy=dg.BackfillPolicy.single_run(),
        code_version=code_version(step, settings),
        **_declaration(step.tables, step.description, alerts, settings),
    )
    def publish(
        context: dg.AssetExecutionContext,
        config: StepConfig,
        workspace: WorkspaceResource,
        compute: ComputeResource,
    ) -> Events:
        with workspace.opened() as opened, compute.connected(opened) as workers:
            days = [as_of_date(key, daily=step.daily) for key in context.partition_keys]
            if days[-1] > opened.settings.last_day():
                raise CreditmillError(f"{days[-1]} is still to come; choose an earlier partition")
            before, run_id = opened.store.snapshot(), context.run.run_id
            try:
                done = run_step(opened, step, days, run_id=run_id, force=config.force, compute=workers)
            except ContractError as error:
                yield _contract(str(error))
                raise CreditmillError(f"nothing was published: {error}") from error
            if done.lacking and config.withdraw:
                done = withdraw(opened, step, days, run_id)
            summary = _summary(done, days)
            _tell(context, f"{step.name}: {summary}", list(done.notes))
            after = opened.store.snapshot()
            shown = {
                name: dg.MetadataValue.md(text)
                for name, text in previews(opened, step.tables[0], days[-1]).items()
            }
            version = dg.DataVersion(step_version(context.instance, step, opened.settings))
            yield dg.MaterializeResult(metadata={"outcome": summary, **shown}, data_version=version)
            yield _contract(None)
            yield from _warnings(alerts, AlertContext(before, after, opened.settings, days))

    return publish


def _declaration(
    tables: Sequence[Table], description: str, alerts: Sequence[Alert], settings: Settings
) -> dict[str, Any]:
    name = tables[0].name
    schemas = {"dagster/column_schema": schema_of(tables[0])} | {t.name: schema_of(t) for t in tables[1:]}
    contract = dg.AssetCheckSpec(
        CONTRACT,
        asset=name,
        description="Types, ranges, keys and references hold. Checked before publishing.",
    )
    return {
        "name": name,
        "description": SIMULATED_LABEL * settings.workspace.simulated + description,
        "kinds": {"duckdb", "polars"},
        "metadata": {"dagster/table_name": name, **schemas},
        "check_specs": [
            contract,
            *(dg.AssetCheckSpec(a.name, asset=name, description=a.description) for a in alerts),
        ],
    }


def _contract(problem: str | None) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(check_name=CONTRACT, passed=problem is None, description=problem)


def _warnings(alerts: Sequence[Alert], evidence: AlertContext) -> Events:
    for alert in alerts:
        warning = alert.find(evidence)
        if warning:
            say(f"  warning ({alert.name}): {warning}")
        yield dg.AssetCheckResult(
            check_name=alert.name,
            passed=warning is None,
            severity=dg.AssetCheckSeverity.WARN,
            description=warning,
        )


def _summary(done: Outcome, days: Sequence[date]) -> str:
    if done.lacking:
        return f"{SKIPPED} {done.lacking}"
    if len(days) == 1:
        return f"{done.rows:,} rows as of {days[0]}" if done.computed else f"unchanged as of {days[0]}"
    counts = f"{done.computed:,} partitions computed, {done.unchanged:,} unchanged"
    return f"{done.rows:,} rows, {days[0]} to {days[-1]}; {counts}"


def _tell(context: dg.AssetExecutionContext, line: str, notes: Sequence[str]) -> None:
    # Over a range of dates, a note recurs with other counts; the latest stands for them all.
    notes = list({re.sub(r"\b\d[\d,.-]*\b", "", note): note for note in notes}.values())
    shown = notes[:_MOST_NOTES]
    if len(notes) > len(shown):
        shown.append(f"and {len(notes) - len(shown):,} more notes, kept in the warehouse")
    text = "\n  ".join([line, *shown])
    say(text)
    if notes:
        context.log.info(text)
