"""A whole run, as the command line and the schedule make it: feeds, then monthly and daily models."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import dagster as dg
import polars as pl

from assets.core import registry
from assets.core.dagster_assets import CONTRACT
from assets.core.partitions import partition_key
from assets.core.progress import say
from assets.core.step import Step
from assets.core.workspace import Workspace
from orchestration.jobs import DAILY_JOB, FEEDS_JOB, MONTHLY_JOB, asset_definitions
from warehouse.dates import days_between, latest_month_end, month_ends_between, utc_now
from warehouse.errors import CreditmillError, UsageError
from warehouse.loading.inbox import feed_files
from warehouse.store.records import ALERTS, LOADS, RUNS
from warehouse.version import PRODUCT_VERSION

RUN_TAG = "creditmill/run"


@dataclass
class Night:
    """One run. A failure is noted and the rest goes on."""

    workspace: Workspace
    instance: dg.DagsterInstance
    command: str
    first: date
    last: date
    families: Sequence[str] = ()
    failures: list[str] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        self._id = str(uuid.uuid4())
        self._started = utc_now()
        self._skips: list[str] = []
        self._alerts: list[dict[str, object]] = []
        self._definitions = asset_definitions(self.workspace)
        self.steps = [step for step in registry.steps() if not self.families or step.family in self.families]

    def run(self, *, force: bool = False) -> None:
        """Every partition that nightly runs from the first day to the last would write."""
        settings = self.workspace.settings
        if self.first < settings.calendar.start:
            raise UsageError(
                f"{self.first} is before calendar.start ({settings.calendar.start}); move one of them"
            )
        if self.last > settings.schedule.today():
            raise UsageError(f"{self.last} is still to come; today is {settings.schedule.today()}")
        months = month_ends_between(max(latest_month_end(self.first), settings.calendar.start), self.last)
        with self._recorded():
            self._load_feeds()
            ready = self._ready_steps()
            monthly = [step for step in ready if not step.daily]
            if monthly and not months:
                self._skip(f"monthly results: skipped; no month has ended since {settings.calendar.start}")
            self._publish(monthly, months, force=force)
            self._publish(
                [step for step in ready if step.daily], days_between(self.first, self.last), force=force
            )

    @contextmanager
    def _recorded(self) -> Iterator[None]:
        self._record("started")
        try:
            yield
        except Exception as error:
            self.failures.append(str(error))
            raise
        finally:
            self._record("failed" if self.failures else "succeeded")

    def _record(self, status: str) -> None:
        run = {
            "run_id": self._id,
            "command": self.command,
            "first_day": self.first,
            "last_day": self.last,
            "families": ", ".join(self.families) or None,
            "started_at": self._started,
            "finished_at": None if status == "started" else utc_now(),
            "status": status,
            "message": "\n".join([*self.failures, *self._skips]) or None,
            "product_version": PRODUCT_VERSION,
        }
        alerts = ALERTS.frame(list(self._alerts)).unique(ALERTS.key, keep="last")
        self.workspace.store.publish(records={RUNS: RUNS.frame([run]), ALERTS: alerts})

    def _load_feeds(self) -> None:
        root = self.workspace.root
        if not (root / "inbox").is_dir():
            raise CreditmillError(
                f"{root / 'inbox'} is missing, so nothing was loaded; put it back or make it"
            )
        wanted = {source.feed.name for step in self.steps for source in step.inputs}
        seen = set(
            self.workspace.store.snapshot().records(LOADS).filter(pl.col("status") != "removed")["feed"]
        )
        names = [
            feed.name
            for feed in registry.feeds()
            if (feed.name in wanted or not self.families)
            and (feed.name in seen or feed_files(root, feed.name))
        ]
        self._execute(FEEDS_JOB, names, {"as_of": str(self.last)}, {})

    def _ready_steps(self) -> list[Step]:
        present = self.workspace.store.snapshot().present_feeds()
        lacking = {step: step.lacks(self.workspace.settings, present) for step in self.steps}
        for family in dict.fromkeys(step.family for step in self.steps):
            own = {step.name: need for step, need in lacking.items() if step.family == family}
            for name, need in ({family: next(iter(own.values()))} if all(own.values()) else own).items():
                if need:
                    self._skip(f"{name}: skipped; it needs {need}")
        return [step for step, need in lacking.items() if not need]

    def _skip(self, line: str) -> None:
        say(line)
        self._skips.append(line)

    def _publish(self, steps: Sequence[Step], days: Sequence[date], **config: bool) -> None:
        if not steps or not days:
            return
        daily = steps[0].daily
        first, last = (partition_key(day, daily=daily) for day in (days[0], days[-1]))
        tags = {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last}
        names = [step.name for step in steps]
        self._execute(DAILY_JOB if daily else MONTHLY_JOB, names, config, tags)

    def _execute(self, job: str, names: Sequence[str], config: dict[str, Any], tags: dict[str, str]) -> None:
        if not names:
            return
        result = self._definitions.resolve_job_def(job).execute_in_process(
            instance=self.instance,
            asset_selection=[dg.AssetKey(name) for name in names],
            run_config={
                "ops": {name: {"config": config} for name in names},
                "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
            },
            tags={**tags, RUN_TAG: self._id},
            raise_on_error=False,
        )
        failures = [_failure(event) for event in result.get_step_failure_events()]
        if not result.success and not failures:
            failures = [f"{job}: stopped; see Dagster run {result.run_id}"]
        for failure in failures:
            say(failure)
        self.failures += failures
        self._alerts += [
            {
                "asset": check.asset_key.to_user_string(),
                "check_name": check.check_name,
                "as_of": self.last,
                "passed": check.passed,
                "message": check.description or "ok",
                "run_id": result.run_id,
            }
            for check in result.get_asset_check_evaluations()
            if check.check_name != CONTRACT
        ]


def _failure(event: dg.DagsterEvent) -> str:
    data = event.step_failure_data
    if data.user_failure_data:
        return f"{event.step_key}: {data.user_failure_data.description}"
    error = data.error and (data.error.cause or data.error)
    cause = error.message.strip() if error else "no cause was recorded"
    return f"{event.step_key}: failed unexpectedly (the Dagster UI has the trace): {cause}"
