"""A whole run, as the command line and the schedule make it: feeds, monthly and daily models, report."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import date
from typing import Any

import dagster as dg
import polars as pl

from assets.core import registry
from assets.core.alerts import listed
from assets.core.data_versions import confirm_current_partitions
from assets.core.health import SKIPPED, is_current, spans, stale_partitions
from assets.core.partitions import partition_key
from assets.core.progress import say
from assets.core.repair import mend_results, settle_damage
from assets.core.step import Step
from assets.core.stopping import stop_if_requested, stop_requested
from assets.core.workspace import Workspace
from assets.report.dagster_asset import REPORT_ASSET
from orchestration.event_log import quick_event_log
from orchestration.history import collect_history
from orchestration.jobs import DAILY_JOB, FEEDS_JOB, MONTHLY_JOB, REPORT_JOB, asset_definitions
from orchestration.journal import RUN_TAG, Journal, Stopped, is_interruption
from orchestration.quiet_feeds import checks_of, quiet_feeds
from warehouse.dates import days_between, latest_month_end, month_ends_between
from warehouse.errors import UsageError
from warehouse.feed import Feed
from warehouse.loading.inbox import feed_files, inbox_warnings
from warehouse.settings import Settings
from warehouse.settings.pulls import PullSettings
from warehouse.store.checksums import REMEDY, describe
from warehouse.store.damage import newly_damaged_files
from warehouse.store.records import FILES
from warehouse.store.retention import collect


class Pipeline:
    """One run over some days, for some families or all. A failure is noted and the rest goes on."""

    def __init__(
        self,
        workspace: Workspace,
        instance: dg.DagsterInstance,
        command: str,
        first: date,
        last: date,
        families: Sequence[str] = (),
        run_id: str | None = None,
    ) -> None:
        _check_dates(first, last, workspace.settings)
        self.journal = Journal(workspace, command, first, last, families, run_id)
        self._workspace, self._instance = workspace, instance
        self._first, self._last, self._families = first, last, families
        self._unloaded: set[str] = set()
        self._definitions = asset_definitions(workspace, for_today=True)
        self._steps = [step for step in registry.steps() if not families or step.family in families]

    def run(self, *, force: bool = False, turn: AbstractContextManager[None] | None = None) -> None:
        """Publish every partition that nightly runs from the first day to the last would.

        The work is done within ``turn``, and the wait for it counts as part of the run.
        """
        start = self._workspace.settings.calendar.start
        months = month_ends_between(max(latest_month_end(self._first), start), self._last)
        with self._loaded(turn):
            ready = self._ready_steps()
            monthly = [step for step in ready if not step.daily]
            if monthly and not months:
                self.journal.remark(
                    f"monthly results: skipped; no month has ended since calendar.start, {start}"
                )
            daily = [step for step in ready if step.daily]
            for steps, days in ((monthly, months), (daily, days_between(self._first, self._last))):
                if days:
                    due = [step for step in steps if force or not self._is_settled(step, days)]
                    self._publish(due, days, force=force)

    def refresh(self) -> None:
        """Publish the stale partitions again, and no others."""
        with self._loaded():
            snapshot = self._workspace.store.snapshot()
            due: dict[tuple[bool, tuple[date, ...]], list[Step]] = {}
            for step in self._not_held_back(self._steps):
                stale = stale_partitions(step, snapshot, self._workspace)
                for span in spans(
                    [day for day in stale if self._first <= day <= self._last], daily=step.daily
                ):
                    due.setdefault((step.daily, tuple(span)), []).append(step)
            if not due:
                say("No published partition is stale.")
            for (_, days), steps in sorted(due.items(), key=lambda item: item[0]):
                self._publish(steps, days, withdraw=True)

    @contextmanager
    def _loaded(self, turn: AbstractContextManager[None] | None = None) -> Iterator[None]:
        workspace = self._workspace
        with self.journal.kept(self._instance), turn or nullcontext(), quick_event_log():
            damaged = newly_damaged_files(workspace.store)
            self._load_feeds()
            if damaged.height:
                self._mend(damaged)
            yield
            if damaged.height:
                self._report(damaged)
            confirm_current_partitions(self._instance, self._workspace, self._steps)
            self.journal.record()  # before the report, which opens with it
            failures = len(self.journal.failures)
            self._execute(REPORT_JOB, [REPORT_ASSET], {"as_of": str(self._last)}, {})
            if len(self.journal.failures) > failures:
                self.journal.record()
            collect(workspace.store, workspace.settings.storage.retention_days)
            collect_history(workspace, self._instance)

    def _mend(self, damaged: pl.DataFrame) -> None:
        repairs = mend_results(self._workspace, self._steps, damaged, self.journal.run_id)
        for line in repairs.restored:
            self.journal.remark(f"warning: a file was damaged; {line}")

    def _report(self, damaged: pl.DataFrame) -> None:
        """Damage that is left fails a run of every family, so that someone hears of it."""
        store = self._workspace.store
        for line in settle_damage(store, damaged):
            self.journal.remark(f"warning: {line}")
        if left := store.snapshot().records(FILES).drop_nulls("damage").to_dicts():
            line = f"{listed([*map(describe, left)])}; {REMEDY}"
            if self._families:
                self.journal.remark(f"warning: {line}")
            else:
                self.journal.fail(line)

    def _load_feeds(self) -> None:
        root, names = self._workspace.root, [feed.name for feed in registry.feeds()]
        for warning in inbox_warnings(root, names, self._workspace.settings):
            self.journal.remark(f"warning: {warning}")
        if self._families:
            names = [name for name in names if any(name in step.feeds for step in self._steps)]
        seen = set(self._workspace.store.snapshot().loads("loaded", "rejected")["feed"])
        seen |= self._workspace.settings[PullSettings].feeds
        in_use = {name for name in names if name in seen or feed_files(root, name)}
        # An empty feed is materialised once, or the UI would warn of it before every backfill.
        latest = self._instance.get_latest_materialization_events([dg.AssetKey(name) for name in names])
        due = [name for name in names if name in in_use or not latest.get(dg.AssetKey(name))]
        quiet = self._left_out([feed for feed in registry.feeds() if feed.name in due])
        due = [name for name in due if name not in quiet]
        self._unloaded = in_use - quiet - self._execute(FEEDS_JOB, due, {"as_of": str(self._last)}, {})

    def _left_out(self, feeds: Sequence[Feed]) -> set[str]:
        """The feeds with nothing new. Their checks have been made, and are recorded."""
        quiet = quiet_feeds(self._workspace, self._instance, feeds, self._last)
        for feed in quiet:
            say(f"{feed.name}: {self._workspace.store.snapshot().row_count(feed):,} rows, unchanged")
            for check in checks_of(feed):
                self.journal.note_check(feed.name, check, None, self.journal.run_id)
        return {feed.name for feed in quiet}

    def _ready_steps(self) -> list[Step]:
        """The steps that have their feeds. Each of the others, or its whole family, gets a line."""
        settings = self._workspace.settings
        supplied = self._workspace.store.snapshot().present_feeds() | self._unloaded
        lacking = {step: step.lacks(settings, supplied) for step in self._steps}
        for name, need in _by_family(lacking):
            self.journal.remark(f"{name}: {SKIPPED} {need}")
        return self._not_held_back([step for step, need in lacking.items() if not need])

    def _not_held_back(self, steps: Sequence[Step]) -> list[Step]:
        """A result computed without tonight's files would look complete and be wrong."""
        held = {step: ", ".join(sorted(step.feeds & self._unloaded)) for step in steps}
        for name, feeds in _by_family(held):
            self.journal.fail(f"{name}: not computed, because {feeds} did not load; earlier results stay")
        return [step for step in steps if not held[step]]

    def _is_settled(self, step: Step, days: Sequence[date]) -> bool:
        """Whether the partitions are current, and Dagster knows it. Leaving them out saves time."""
        settings = self._workspace.settings
        if not is_current(step, self._workspace.store.snapshot(), settings, days):
            return False
        # The event log's own tables answer far sooner than ``get_status_by_partition`` does.
        log, asset = self._instance.event_log_storage, dg.AssetKey(step.name)
        done = log.get_latest_storage_id_by_partition(asset, dg.DagsterEventType.ASSET_MATERIALIZATION)
        unfinished = log.get_latest_asset_partition_materialization_attempts_without_materializations(asset)
        if not {partition_key(day, daily=step.daily) for day in days} <= done.keys() - unfinished.keys():
            return False
        say(f"{step.name}: unchanged as of {days[-1]}")
        return True

    def _publish(self, steps: Sequence[Step], days: Sequence[date], **config: bool) -> None:
        if not steps:
            return
        daily = steps[0].daily
        first, last = (partition_key(day, daily=daily) for day in (days[0], days[-1]))
        tags = {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last}
        self._execute(DAILY_JOB if daily else MONTHLY_JOB, [step.name for step in steps], config, tags)

    def _execute(
        self, job: str, names: Sequence[str], config: dict[str, Any], tags: dict[str, str]
    ) -> set[str]:
        """Run some of a job's assets, and return those that succeeded."""
        if not names:
            return set()
        stop_if_requested()
        result = self._definitions.resolve_job_def(job).execute_in_process(
            instance=self._instance,
            asset_selection=[dg.AssetKey(name) for name in names],
            run_config={
                "ops": {name: {"config": config} for name in names},
                "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
            },
            tags={**tags, RUN_TAG: self.journal.run_id},
            raise_on_error=False,
        )
        failures = result.get_step_failure_events()
        if stop_requested() or any(map(is_interruption, failures)) or not (result.success or failures):
            raise Stopped(f"stopped during {job}")
        self.journal.note(failures, result.get_asset_check_evaluations(), result.run_id)
        return {str(event.step_key) for event in result.get_step_success_events()}


def _by_family(reasons: Mapping[Step, str | None]) -> Iterator[tuple[str, str]]:
    """The steps that have a reason, by name; a family whose steps all have one stands for them."""
    for family in dict.fromkeys(step.family for step in reasons):
        own = {step: reason for step, reason in reasons.items() if step.family == family}
        named = {step.name: reason for step, reason in own.items()}
        if all(own.values()):
            named = {family: own[min(own, key=lambda step: step.optional)]}
        yield from ((name, reason) for name, reason in named.items() if reason)


def _check_dates(first: date, last: date, settings: Settings) -> None:
    if last > settings.last_day():
        limit = "calendar.end" if settings.last_day() == settings.calendar.end else "today"
        raise UsageError(f"{last} is after {limit} ({settings.last_day()}); choose an earlier day")
    if min(first, last) < settings.calendar.start:
        raise UsageError(
            f"{min(first, last)} is before calendar.start ({settings.calendar.start}); "
            "choose a later day, or change that setting in creditmill.toml"
        )
    if first > last:
        raise UsageError(f"the first day, {first}, is after the last, {last}")
