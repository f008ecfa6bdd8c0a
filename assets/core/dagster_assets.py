"""The Dagster asset of a feed, and of a step."""

import re
import warnings
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import dagster as dg
import polars as pl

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
from assets.core.repair import damaged_days
from assets.core.resources import ComputeResource, WorkspaceResource
from assets.core.runner import Outcome, run_step, withdraw
from assets.core.step import Step
from assets.report.previews import previews
from warehouse.contract import ContractError
from warehouse.errors import CreditmillError
from warehouse.feed import Feed
from warehouse.loading import load_feed
from warehouse.loading.inbox import require_inbox
from warehouse.pulls import pull_feed
from warehouse.settings import Settings
from warehouse.store.checksums import Damaged
from warehouse.store.records import FILES
from warehouse.store.views import SIMULATED_LABEL
from warehouse.table import Table

warnings.filterwarnings("ignore", ".*backfill_policy", dg.BetaWarning)

CONTRACT, STORED_ROWS = "contract", "stored_rows"
_MOST_NOTES = 8

Events = Iterator[dg.MaterializeResult | dg.AssetCheckResult]


class FeedConfig(dg.Config):
    as_of: str | None = None
    """The day that freshness is judged from; today by default."""
    accept: bool = False
    """Let through a load that was held back for removing or changing too many stored rows."""


class StepConfig(dg.Config):
    force: bool = False
    """Compute partitions again even if their inputs, settings and model version are unchanged."""
    withdraw: bool = False
    """If the feeds are gone, empty the partitions instead of leaving them as they are."""


def alerts_of(feed: Feed) -> list[Alert]:
    return [*feed_alerts(feed), *registry.alerts(feed.name)]


def feed_asset(feed: Feed, settings: Settings) -> dg.AssetsDefinition:
    alerts = alerts_of(feed)
    # The load itself gives this check's outcome.
    stored_rows = Alert(feed.name, STORED_ROWS, "Few stored rows were removed or changed.", lambda _: None)
    description = f"{feed.description} From `inbox/{feed.name}/`."

    @dg.asset(
        group_name="feeds",
        deps=feed.needs,
        **_declaration([feed], description, [*alerts, stored_rows], settings),
    )
    def load(context: dg.AssetExecutionContext, config: FeedConfig, workspace: WorkspaceResource) -> Events:
        with workspace.opened() as opened:
            require_inbox(opened.root)
            pull_feed(opened.store, feed, opened.settings, say)
            before = opened.store.snapshot()
            run_id = context.run.run_id
            done = load_feed(opened.store, feed, opened.settings, run_id, wait=True, accept=config.accept)
            if done.is_held:
                yield dg.AssetCheckResult(check_name=STORED_ROWS, passed=False, description=done.alarm)
                raise CreditmillError("\n".join(done.problems))
            mended = [f"{damage}, so the feed is rebuilt from the inbox" for damage in done.mended]
            warning = "; ".join(filter(None, [done.alarm, *mended]))
            if done.problems:
                yield _warning(STORED_ROWS, warning)
                yield _contract("\n".join(done.problems))
                raise CreditmillError("rejected; its earlier data stays\n" + "\n".join(done.problems))
            read = f"{done.files_read:,} of {done.files:,} files read" if done.changed else "unchanged"
            if done.files or done.changed:
                changes = f"; the load {done.changes.summary}" if done.changes.summary else ""
                _tell(context, f"{feed.name}: {done.rows:,} rows, {read}{changes}", done.notes)
            metadata = {"dagster/row_count": done.rows, "files": done.files, "files_read": done.files_read}
            metadata |= {"rows_removed": done.changes.removed, "rows_changed": done.changes.changed}
            version, is_new = feed_version(context.instance, opened, feed)
            yield dg.MaterializeResult(metadata=metadata, data_version=dg.DataVersion(version))
            if is_new:
                confirm_current_partitions(context.instance, opened, readers_of(feed))
            yield _contract(None)
            yield _warning(STORED_ROWS, warning)
            as_of = date.fromisoformat(config.as_of) if config.as_of else opened.settings.last_day()
            yield from _warnings(
                alerts, AlertContext(before, opened.store.snapshot(), opened.settings, [as_of])
            )

    return load


def step_asset(step: Step, settings: Settings, *, for_today: bool = False) -> dg.AssetsDefinition:
    alerts = [*result_alerts(step.tables), *registry.alerts(step.name)]

    @dg.asset(
        group_name=group_of(step),
        deps=step.parents,
        partitions_def=partitions(settings, daily=step.daily, for_today=for_today),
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
            asked_for = before.records(FILES).filter(pl.col("as_of").is_in(days))
            try:
                if lost := damaged_days(opened, step, asked_for):
                    run_step(opened, step, lost, run_id=run_id, force=True, compute=workers)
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
        try:
            warning = alert.find(evidence)
        except Damaged as error:
            warning = f"not checked: {error}"
        yield _warning(alert.name, warning)


def _warning(check: str, warning: str | None) -> dg.AssetCheckResult:
    if warning:
        say(f"  warning ({check}): {warning}")
    return dg.AssetCheckResult(
        check_name=check, passed=not warning, severity=dg.AssetCheckSeverity.WARN, description=warning or None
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
