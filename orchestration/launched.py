"""Runs that Dagster launches itself, from its UI or its API, in the same record as whole runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path

import dagster as dg

from assets.core import registry, runs
from assets.core.partitions import as_of_date
from assets.core.resources import WorkspaceResource
from assets.core.stopping import stop_requested, watched
from assets.core.workspace import Workspace, open_workspace
from orchestration.journal import RUN_TAG, STOPPED, Journal, failure_message, is_interruption
from orchestration.notice import send_failure_notice
from warehouse.store.records import RUNS

NIGHTLY_JOB, DAILY_JOB = "nightly", "daily_models"
_EVENTS = dg.DagsterEventType


class RecordedWorkspace(WorkspaceResource):
    """The workspace. It keeps the record of each run that is not part of a whole one."""

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["RecordedWorkspace"]:
        run, instance = context.run, context.instance
        if run is None or instance is None:
            yield self
        elif RUN_TAG in run.tags or run.job_name == NIGHTLY_JOB:
            with watched(instance, run.run_id):
                yield self
        else:
            journal = _journal_of(open_workspace(Path(self.folder)), run)
            with journal.kept(instance):
                yield self
                failures = _events(instance, run, _EVENTS.STEP_FAILURE)
                checks = _events(instance, run, _EVENTS.ASSET_CHECK_EVALUATION)
                journal.note(
                    [event for event in failures if not is_interruption(event)],
                    [event.event_specific_data for event in checks],
                    run.run_id,
                )
                if stop_requested() or any(map(is_interruption, failures)):
                    journal.fail(STOPPED)
                journal.record()


def record_runs_never_begun(
    workspace: Workspace, instance: dg.DagsterInstance, since: float, location: str | None
) -> int:
    """Report and record the code location's runs that ended before they could keep a record."""
    statuses = [dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]
    ended = instance.get_run_records(
        dg.RunsFilter(statuses=statuses, updated_after=datetime.fromtimestamp(since, UTC))
    )
    known = {*runs.markers(workspace.store), *workspace.store.snapshot().records(RUNS)["run_id"]}
    count = 0
    for record in ended:
        run = record.dagster_run
        origin = run.remote_job_origin and run.remote_job_origin.location_name
        if run.run_id not in known and RUN_TAG not in run.tags and location in (None, origin):
            journal = _journal_of(workspace, run)
            journal.row["started_at"] = record.create_timestamp.astimezone(UTC).replace(tzinfo=None)
            journal.failures += _causes(instance, run)
            with runs.alive(workspace.store, run.run_id, journal.row["command"]):
                send_failure_notice(workspace, journal.row, journal.failures)
                runs.mark_reported(workspace.store, run.run_id, "\n".join(journal.failures))
                journal.record()
                runs.mark_recorded(workspace.store, run.run_id)
            count += 1
    return count


def _journal_of(workspace: Workspace, run: dg.DagsterRun) -> Journal:
    chosen = {key.path[-1] for key in run.asset_selection or ()}
    steps = [step for step in registry.steps() if step.name in chosen]
    daily = run.job_name == DAILY_JOB or any(step.daily for step in steps)

    def day(end: str) -> date | None:
        key = run.tags.get(f"dagster/asset_partition_range_{end}") or run.tags.get("dagster/partition")
        return min(as_of_date(key, daily=daily), workspace.settings.last_day()) if key else None

    command = runs.FROM_THE_UI
    if run.job_name == NIGHTLY_JOB:
        command = "sensor" if "dagster/sensor_name" in run.tags else "schedule"
    families = list(dict.fromkeys(step.family for step in steps))
    journal = Journal(workspace, command, day("start"), day("end"), families, run.run_id)
    journal.row["backfill_id"] = run.tags.get("dagster/backfill")
    return journal


def _causes(instance: dg.DagsterInstance, run: dg.DagsterRun) -> list[str]:
    if run.status == dg.DagsterRunStatus.CANCELED:
        return [STOPPED]
    causes = [*map(failure_message, _events(instance, run, _EVENTS.STEP_FAILURE))]
    others = _events(instance, run, _EVENTS.ENGINE_EVENT) + _events(instance, run, _EVENTS.RUN_FAILURE)
    errors = [error for event in others if (error := getattr(event.event_specific_data, "error", None))]
    causes = causes or [(error.cause or error).message.strip() for error in errors[:1]]
    return causes or [event.message for event in others[-1:] if event.message] or ["no cause was recorded"]


def _events(
    instance: dg.DagsterInstance, run: dg.DagsterRun, kind: dg.DagsterEventType
) -> list[dg.DagsterEvent]:
    return [entry.dagster_event for entry in instance.all_logs(run.run_id, kind) if entry.dagster_event]
