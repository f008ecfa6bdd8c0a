"""The unattended job. It orders the asset jobs, which cannot share a run, and makes up missed nights."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

import dagster as dg
import polars as pl

from assets.core.resources import WorkspaceResource
from assets.core.workspace import Workspace
from orchestration.arrivals import inbox_state
from orchestration.launched import NIGHTLY_JOB
from orchestration.pipeline import Pipeline
from warehouse.dates import days_between
from warehouse.store.records import RUNS

_LONGEST_WAIT_SECONDS = 3600


class NightlyConfig(dg.Config):
    as_of: str | None = None
    """The day to run as of; by default, today less schedule.lag_days."""
    first_day: str | None = None
    """Backfill every family from this day; by default, from the first missed night."""
    command: str = "schedule"
    """What the `runs` table says started the run."""


@dg.op(description="Load the inbox, publish the monthly and the daily results, and write the report.")
def run_night(context: dg.OpExecutionContext, config: NightlyConfig, workspace: WorkspaceResource) -> None:
    with workspace.opened() as opened:
        due = scheduled_day(opened, None)
        as_of = date.fromisoformat(config.as_of) if config.as_of else due
        first = min(first_missed_night(opened, as_of), due if config.command == "sensor" else as_of)
        first = date.fromisoformat(config.first_day) if config.first_day else first
        pipeline = Pipeline(opened, context.instance, config.command, first, as_of, run_id=context.run.run_id)
        pipeline.run(turn=_turn(opened, context))
        if pipeline.journal.failures:
            raise dg.Failure("\n".join(pipeline.journal.failures), allow_retries=False)


@dg.job(name=NIGHTLY_JOB, description="The nightly run.", executor_def=dg.in_process_executor)
def nightly() -> None:
    run_night()


def nightly_request(as_of: date, command: str) -> dg.RunRequest:
    config = NightlyConfig(as_of=str(as_of), command=command)
    return dg.RunRequest(run_config=dg.RunConfig(ops={run_night.name: config}))


def scheduled_day(workspace: Workspace, started_on: date | None) -> date:
    """The day that a scheduled run is as of, when it starts on a day or now."""
    settings = workspace.settings
    day = (started_on or settings.today()) - timedelta(days=settings.schedule.lag_days)
    return max(min(day, settings.last_day()), settings.calendar.start)


def first_missed_night(workspace: Workspace, as_of: date) -> date:
    """The earliest recent night, since nightly runs began, that no run of all families has completed."""
    runs = workspace.store.snapshot().records(RUNS).filter(pl.col("families").is_null())
    nights = runs.filter(pl.col("command").is_in(["run", "schedule"]))["first_day"].drop_nulls()
    if nights.is_empty():
        return as_of
    settings = workspace.settings
    earliest = max(
        min(nights), as_of - timedelta(days=settings.schedule.catch_up_days), settings.calendar.start
    )
    complete = runs.filter(
        pl.col("command").is_in(["run", "schedule", "backfill"]),
        pl.col("status") == "succeeded",
        pl.col("last_day") >= earliest,
    )
    ranges = complete.select("first_day", "last_day").rows()
    missed = (day for day in days_between(earliest, as_of) if not any(a <= day <= b for a, b in ranges))
    return next(missed, as_of)


@contextmanager
def _turn(workspace: Workspace, context: dg.OpExecutionContext) -> Iterator[None]:
    """Unattended runs go one at a time."""
    with workspace.store.lock("nightly"):
        _wait_for_copies(workspace, context)
        yield


def _wait_for_copies(workspace: Workspace, context: dg.OpExecutionContext) -> None:
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while (state := inbox_state(workspace)).unsettled and time.monotonic() < deadline:
        context.log.info(f"Waiting: {state.unsettled} may still be being copied.")
        time.sleep(min(workspace.settings.schedule.settle_seconds, 15))
