"""The record of a run in the ``runs`` and ``alerts`` tables, however it ends."""

import signal
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

import dagster as dg
import polars as pl

from assets.core import runs
from assets.core.dagster_assets import CONTRACT, STORED_ROWS
from assets.core.health import latest_partition
from assets.core.progress import say
from assets.core.stopping import stop_requested, watched
from assets.core.workspace import Workspace
from orchestration.notice import send_failure_notice, workspace_to_notify
from warehouse.dates import utc_now
from warehouse.errors import CreditmillError
from warehouse.store.records import ALERTS, RUNS
from warehouse.version import PRODUCT_VERSION

RUN_TAG = "creditmill/run"
STOPPED = "stopped before it ended; nothing half-done was published"


class Stopped(CreditmillError):
    """The run was interrupted or terminated."""


class Journal:
    """What failed, what was skipped and what raised a warning in one run."""

    def __init__(
        self,
        workspace: Workspace,
        command: str,
        first: date | None,
        last: date | None,
        families: Sequence[str],
        run_id: str | None = None,
    ) -> None:
        self.run_id = run_id or str(uuid.uuid4())
        self.failures: list[str] = []
        self.row: runs.Run = {
            "run_id": self.run_id,
            "command": command,
            "first_day": first,
            "last_day": last,
            "families": ", ".join(families) or None,
            "started_at": utc_now(),
            "product_version": PRODUCT_VERSION,
        }
        self._workspace = workspace
        self._as_of = last or latest_partition(workspace) or workspace.settings.calendar.start
        self._remarks = [f"warning: {workspace.mended}"] if workspace.mended else []
        self._alerts: dict[tuple[str, str], dict[str, object]] = {}

    def fail(self, message: str) -> None:
        say(message)
        self.failures.append(message)

    def remark(self, message: str) -> None:
        say(message)
        self._remarks.append(message)

    def note(self, failures: Iterable[dg.DagsterEvent], checks: Iterable[Any], run_id: str) -> None:
        """Take in the failed steps and the checks of a Dagster run. A warning outlasts a later pass."""
        for event in failures:
            self.fail(failure_message(event))
        for check in checks:
            asset, name, warning = check.asset_key.path[-1], check.check_name, check.description
            if name == STORED_ROWS and warning and check.severity == dg.AssetCheckSeverity.WARN:
                self._remarks.append(f"warning: {asset}: {warning}")  # the next load replaces the alert
            if name != CONTRACT:
                self.note_check(asset, name, warning, run_id)

    def note_check(self, asset: str, name: str, warning: str | None, run_id: str) -> None:
        if warning or (asset, name) not in self._alerts:
            self._alerts[asset, name] = {
                "asset": asset,
                "check_name": name,
                "as_of": self._as_of,
                "passed": warning is None,
                "message": warning or "ok",
                "run_id": run_id,
            }

    @contextmanager
    def kept(self, instance: dg.DagsterInstance) -> Iterator[None]:
        """Mark the run as started, and send the notice if it ends with failures."""
        store, is_recorded = self._workspace.store, False
        with ExitStack() as stack:
            try:
                stack.enter_context(runs.alive(store, self.run_id, self.row["command"]))
                stack.enter_context(watched(instance, self.run_id))
                stack.enter_context(_sigterm_as_interrupt())
                close_dead_runs(self._workspace, instance)
                self._publish({"status": "started"}, [])
                yield
                is_recorded = True
            except BaseException as error:
                stopped = isinstance(error, Stopped) or not isinstance(error, Exception)
                with suppress(Exception):  # the disk may be what failed
                    stopped = stopped or stop_requested()
                self.failures.append(STOPPED if stopped else str(error) or repr(error))
                with suppress(Exception):
                    self.record()
                    _end_in_dagster(instance, dg.RunsFilter(tags={RUN_TAG: self.run_id}), self.failures[-1])
                    is_recorded = True
                if stopped and not instance.has_run(self.run_id):  # else Dagster is to see its interrupt
                    raise Stopped(f"{STOPPED}. Run the same command again to resume") from None
                raise
            finally:
                if self.failures:
                    send_failure_notice(self._workspace, self.row, self.failures)
                    runs.mark_reported(store, self.run_id, "\n".join(self.failures))
                if is_recorded:
                    runs.mark_recorded(store, self.run_id)

    def record(self) -> None:
        """Publish how the run ended. A run for earlier dates does not replace the alerts of later ones."""
        recorded = self._workspace.store.snapshot().records(ALERTS)
        later = set(recorded.filter(pl.col("as_of") > self._as_of).select(ALERTS.key).rows())
        ending = {
            "finished_at": utc_now(),
            "status": "failed" if self.failures else "succeeded",
            "message": "\n".join([*self.failures, *self._remarks]) or None,
        }
        self._publish(ending, [alert for key, alert in self._alerts.items() if key not in later])

    def _publish(self, state: Mapping[str, object], alerts: list[dict[str, object]]) -> None:
        records = {RUNS: RUNS.frame([{**self.row, **state}]), ALERTS: ALERTS.frame(alerts)}
        self._workspace.store.publish(records=records)


def close_dead_runs(workspace: Workspace, instance: dg.DagsterInstance) -> int:
    """End in Dagster, report and record each run that could not do so itself. Gives their number."""
    store = workspace.store
    if not runs.dead_runs(store):
        return 0
    with store.lock("dead-runs"):
        dead = runs.dead_runs(store)
        for run in dead:
            run_id = run["run_id"]
            for own in (dg.RunsFilter(tags={RUN_TAG: run_id}), dg.RunsFilter(run_ids=[run_id])):
                _end_in_dagster(instance, own, run["message"])
            if not runs.was_reported(store, run_id):
                send_failure_notice(workspace, run, [run["message"]])
                runs.mark_reported(store, run_id, run["message"])
            store.publish(records={RUNS: RUNS.frame([run])})
            runs.mark_recorded(store, run_id)
            Path(store.lock(f"run-{run_id}").lock_file).unlink(missing_ok=True)
    return len(dead)


def report_failure_to_begin(root: Path, command: str, reason: str) -> None:
    """Send the notice, and leave a marker by which ``status`` and the next run learn of the failure."""
    workspace, run_id = workspace_to_notify(root), str(uuid.uuid4())
    send_failure_notice(workspace, {"run_id": run_id, "command": command, "last_day": None}, [reason])
    with suppress(OSError), runs.alive(workspace.store, run_id, command):
        runs.mark_reported(workspace.store, run_id, reason)


def failure_message(event: dg.DagsterEvent) -> str:
    data = event.step_failure_data
    if data.user_failure_data:
        return f"{event.step_key}: {data.user_failure_data.description}"
    error = data.error and (data.error.cause or data.error)
    cause = error.message.strip() if error else "no cause was recorded"
    return f"{event.step_key}: failed unexpectedly (the Dagster UI has the trace): {cause}"


def is_interruption(event: dg.DagsterEvent) -> bool:
    error = event.step_failure_data.error
    return error is not None and error.cls_name in ("DagsterExecutionInterruptedError", "KeyboardInterrupt")


def _end_in_dagster(instance: dg.DagsterInstance, which: dg.RunsFilter, message: str) -> None:
    for run in instance.get_runs(which):
        if not run.is_finished:
            cancelled = run.status == dg.DagsterRunStatus.CANCELING
            kind = dg.DagsterEventType.RUN_CANCELED if cancelled else dg.DagsterEventType.RUN_FAILURE
            event = dg.DagsterEvent(kind.value, run.job_name, message=message)
            try:
                instance.report_dagster_event(event, run.run_id)
            except Exception:  # its own event log may be half made, so set the status alone
                instance.handle_run_event(run.run_id, event)


@contextmanager
def _sigterm_as_interrupt() -> Iterator[None]:
    """A service manager's or ``timeout``'s signal stops the run in good order, as Ctrl-C does."""
    in_main = threading.current_thread() is threading.main_thread()
    if in_main and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            yield
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
    else:
        yield
