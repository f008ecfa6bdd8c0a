"""The nightly schedule, the file sensor, and the sensor that reports failed backfills."""

import dagster as dg

from assets.core.workspace import Workspace, open_workspace
from orchestration.arrivals import inbox_state
from orchestration.journal import RUN_TAG
from orchestration.nightly import nightly, nightly_request, scheduled_day
from orchestration.notice import send_failure_notice
from orchestration.pipeline import failure_message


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
    @dg.run_failure_sensor(default_status=_on(bool(workspace.settings.alerts.webhook_url)))
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Send the failure notice for runs launched from the UI. Whole runs send their own."""
        run = context.dagster_run
        if RUN_TAG not in run.tags and run.job_name != nightly.name:
            failures = [failure_message(event) for event in context.get_step_failure_events()]
            reasons = failures or [context.failure_event.message or "no cause was recorded"]
            send_failure_notice(
                open_workspace(workspace.root), run.run_id, "a run launched from the UI", reasons
            )

    return run_failed


def _on(running: bool) -> dg.DefaultSensorStatus:
    return dg.DefaultSensorStatus.RUNNING if running else dg.DefaultSensorStatus.STOPPED
