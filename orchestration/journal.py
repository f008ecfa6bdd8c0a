"""The record of a whole run in the ``runs`` and ``alerts`` tables."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

import dagster as dg
import polars as pl

from assets.core.health import is_running, run_lock
from assets.core.progress import say
from assets.core.workspace import Workspace
from orchestration.notice import send_failure_notice
from warehouse.dates import utc_now
from warehouse.errors import CreditmillError
from warehouse.store.records import ALERTS, RUNS
from warehouse.version import PRODUCT_VERSION

RUN_TAG = "creditmill/run"
_KILLED = "its process was killed; nothing half-done was published"


class Journal:
    """What failed, what was skipped and what raised a warning in one run."""

    def __init__(
        self, workspace: Workspace, command: str, first: date, last: date, families: Sequence[str]
    ) -> None:
        self.run_id = str(uuid.uuid4())
        self.failures: list[str] = []
        self._workspace, self._last = workspace, last
        self._remarks: list[str] = []
        self._alerts: dict[tuple[str, str], dict[str, object]] = {}
        self._title = f"the {command} as of {last}"
        self._row = {
            "run_id": self.run_id,
            "command": command,
            "first_day": first,
            "last_day": last,
            "families": ", ".join(families) or None,
            "started_at": utc_now(),
            "product_version": PRODUCT_VERSION,
        }

    def fail(self, message: str) -> None:
        say(message)
        self.failures.append(message)

    def remark(self, message: str) -> None:
        say(message)
        self._remarks.append(message)

    def alert(self, asset: str, check: str, warning: str | None, run_id: str) -> None:
        """Keep a check's outcome. Within one run, a warning outlasts a later pass."""
        if warning or (asset, check) not in self._alerts:
            self._alerts[asset, check] = {
                "asset": asset,
                "check_name": check,
                "as_of": self._last,
                "passed": warning is None,
                "message": warning or "ok",
                "run_id": run_id,
            }

    @contextmanager
    def kept(self, instance: dg.DagsterInstance) -> Iterator[None]:
        """Mark the run as started, and send the notice if it ends with failures."""
        lock = run_lock(self._workspace, self.run_id)
        try:
            with lock:
                _close_killed_runs(self._workspace, instance)
                self._publish({"status": "started"}, [])
                yield
        except (Exception, KeyboardInterrupt) as error:
            self.failures.append(str(error) or "interrupted")
            with suppress(CreditmillError):  # the disk may be what failed
                self.record()
            raise
        finally:
            Path(lock.lock_file).unlink(missing_ok=True)
            if self.failures:
                send_failure_notice(self._workspace, self.run_id, self._title, self.failures)

    def record(self) -> None:
        """Publish how the run ended. A run for earlier dates does not replace the alerts of later ones."""
        recorded = self._workspace.store.snapshot().records(ALERTS)
        later = set(recorded.filter(pl.col("as_of") > self._last).select(ALERTS.key).rows())
        ending = {
            "finished_at": utc_now(),
            "status": "failed" if self.failures else "succeeded",
            "message": "\n".join([*self.failures, *self._remarks]) or None,
        }
        self._publish(ending, [alert for key, alert in self._alerts.items() if key not in later])

    def _publish(self, state: Mapping[str, object], alerts: list[dict[str, object]]) -> None:
        records = {RUNS: RUNS.frame([{**self._row, **state}]), ALERTS: ALERTS.frame(alerts)}
        self._workspace.store.publish(records=records)


def _close_killed_runs(workspace: Workspace, instance: dg.DagsterInstance) -> None:
    def unfinished() -> pl.DataFrame:
        return workspace.store.snapshot().records(RUNS).filter(status="started")

    dead = [run_id for run_id in unfinished()["run_id"] if not is_running(workspace, run_id)]
    # Read again: a run may have ended properly between the first reading and the test of its lock.
    killed = unfinished().filter(pl.col("run_id").is_in(dead)).select(RUNS.names)
    for run in killed.to_dicts():
        for child in instance.get_runs(dg.RunsFilter(tags={RUN_TAG: run["run_id"]})):
            if not child.is_finished:
                # Its own event log may be half made, so the status is set in the run storage alone.
                failure = dg.DagsterEvent(
                    dg.DagsterEventType.RUN_FAILURE.value, child.job_name, message=_KILLED
                )
                instance.handle_run_event(child.run_id, failure)
        Path(run_lock(workspace, run["run_id"]).lock_file).unlink(missing_ok=True)
        send_failure_notice(
            workspace, run["run_id"], f"the {run['command']} as of {run['last_day']}", [_KILLED]
        )
    if killed.height:
        closed = killed.with_columns(status=pl.lit("failed"), message=pl.lit(_KILLED))
        workspace.store.publish(records={RUNS: closed})
