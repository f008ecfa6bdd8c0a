"""The nightly schedule, the file sensor, and the sensor that reports runs that died."""

import time
from contextlib import suppress

import dagster as dg

from assets.core.workspace import Workspace, open_workspace
from orchestration.arrivals import inbox_state
from orchestration.journal import close_dead_runs
from orchestration.launched import record_runs_never_begun
from orchestration.nightly import nightly, nightly_request, scheduled_day
from warehouse.errors import CreditmillError

_LOOK_BACK_SECONDS = 600


def nightly_schedule(workspace: Workspace) -> dg.ScheduleDefinition:
    schedule = workspace.settings.schedule

    @dg.schedule(
        job=nightly,
        cron_schedule=f"{schedule.time.minute} {schedule.time.hour} * * *",
        execution_timezone=schedule.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def every_night(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        """Run every family, making up any missed nights."""
        return nightly_request(scheduled_day(workspace, context.scheduled_execution_time.date()), "schedule")

    return every_night


def inbox_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(
        job=nightly, minimum_interval_seconds=30, default_status=_on(workspace.settings.schedule.sensor)
    )
    def files_arrived(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Run as of today when the inbox has changed and no file is still being copied."""
        current = open_workspace(workspace.root)
        state = inbox_state(current)
        if state.unsettled:
            return dg.SkipReason(f"{state.unsettled} may still be being copied.")
        if state.signature == context.cursor:
            return dg.SkipReason("The inbox has not changed.")
        context.update_cursor(state.signature)
        return nightly_request(current.settings.last_day(), "sensor")

    return files_arrived


def failure_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=15, default_status=dg.DefaultSensorStatus.RUNNING)
    def run_failed(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Close, record and report the runs that died or never began. Other runs report themselves."""
        current = workspace
        with suppress(CreditmillError):  # a mistake in the settings may be just why a run failed
            current = open_workspace(workspace.root)
        now = since = time.time()
        with suppress(ValueError):
            since = float(context.cursor or now)
        origin = context.code_location_origin
        count = close_dead_runs(current, context.instance) + record_runs_never_begun(
            current, context.instance, since - _LOOK_BACK_SECONDS, origin.location_name if origin else None
        )
        context.update_cursor(str(now))
        return dg.SkipReason(f"Recorded {count} failed runs." if count else "No run has died.")

    return run_failed


def _on(running: bool) -> dg.DefaultSensorStatus:
    return dg.DefaultSensorStatus.RUNNING if running else dg.DefaultSensorStatus.STOPPED
