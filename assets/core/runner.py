"""Runs a step over some dates: skip what is unchanged, compute the rest, publish call by call."""

import json
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import polars as pl

from assets.core import registry
from assets.core.compute import Compute
from assets.core.inputs import Inputs, Provenance
from assets.core.progress import progress
from assets.core.step import Step, StepContext
from assets.core.workspace import Workspace
from warehouse.errors import CreditmillError
from warehouse.store import Part, Snapshot
from warehouse.store.records import PARTITIONS
from warehouse.version import PRODUCT_VERSION


@dataclass
class Outcome:
    """What a step did over its dates. ``lacking`` names the absent feeds when it was skipped."""

    lacking: str | None = None
    computed: int = 0
    unchanged: int = 0
    rows: int = 0
    notes_by_day: dict[date, list[str]] = field(default_factory=dict)

    @property
    def notes(self) -> dict[str, None]:
        """Each note once, in the order of the dates."""
        return dict.fromkeys(note for _, notes in sorted(self.notes_by_day.items()) for note in notes)


@dataclass(frozen=True)
class _Computed:
    days: tuple[date, ...]
    frames: dict[str, pl.DataFrame]
    notes: list[tuple[date | None, str]]
    unmade_rows: dict[str, int] = field(default_factory=dict)


def run_step(
    workspace: Workspace,
    step: Step,
    days: Sequence[date],
    *,
    run_id: str = "",
    force: bool = False,
    compute: Compute | None = None,
) -> Outcome:
    snapshot = workspace.store.snapshot()
    _refuse_rejected_inputs(step, snapshot)
    runner = _Runner(workspace, run_id, compute or Compute(threads=Compute.of(workspace.settings).threads))
    return runner.run(step, Inputs(step, snapshot, workspace.settings), sorted(set(days)), force)


def withdraw(workspace: Workspace, step: Step, days: Sequence[date], run_id: str) -> Outcome:
    """Empty the partitions of a step whose feeds are gone."""
    inputs = Inputs(step, workspace.store.snapshot(), workspace.settings)
    note = f"withdrawn: it needs {step.lacks(workspace.settings, inputs.present)}"
    nothing = _Computed(tuple(days), {table.name: table.empty() for table in step.tables}, [(None, note)])
    outcome = Outcome()
    provenances = {day: inputs.provenance(day) for day in days}
    _Runner(workspace, run_id, Compute()).publish(step, nothing, provenances, outcome)
    return outcome


def published_fingerprints(step: Step, snapshot: Snapshot) -> dict[date, str]:
    return dict(snapshot.records(PARTITIONS).filter(asset=step.name).select("as_of", "fingerprint").rows())


def _refuse_rejected_inputs(step: Step, snapshot: Snapshot) -> None:
    """A result computed without a rejected file would look complete and be wrong."""
    rejected = snapshot.loads("rejected").filter(pl.col("feed").is_in(step.feeds))
    if rejected.height:
        files = ", ".join(f"{feed}/{file}" for feed, file in rejected.select("feed", "file").head(3).rows())
        raise CreditmillError(f"not computed, because of the rejected {files}; earlier results stay")


@dataclass(frozen=True)
class _Runner:
    workspace: Workspace
    run_id: str
    compute: Compute

    def run(self, step: Step, inputs: Inputs, days: list[date], force: bool) -> Outcome:
        settings = self.workspace.settings
        published = published_fingerprints(step, self.workspace.store.snapshot())
        if lacking := step.lacks(settings, inputs.present):
            return Outcome(lacking=lacking)
        provenances = {day: inputs.provenance(day) for day in days}
        due = [day for day in days if force or published.get(day) != provenances[day].fingerprint]
        for link, upstream_inputs in inputs.upstream.items():
            self.run(link.step, upstream_inputs, link.dates(settings, due), False)
        outcome = Outcome(unchanged=len(days) - len(due))
        calls = [tuple(due[n : n + step.days_per_call]) for n in range(0, len(due), step.days_per_call)]
        show = progress(step.name)
        with closing(self._computed(step, inputs, calls)) as results:
            for result in results:
                self.publish(step, result, provenances, outcome)
                show(outcome.computed, len(due))
        return outcome

    def _computed(
        self, step: Step, inputs: Inputs, calls: list[tuple[date, ...]]
    ) -> Generator[_Computed, None, None]:
        """Each call's result. The caller publishes one before it asks for the next."""
        if step.days_per_call > 1 or len(calls) < 2:
            alone, together = calls, []
        elif any(table.partitioning == "latest" for table in step.tables):
            # With the newest date published first, the others need not make what it would replace.
            alone, together = calls[-1:], calls[:-1]
        elif self.compute.is_local:
            alone, together = calls[:1], calls[1:]  # which shows how much memory one takes
        else:
            alone, together = [], calls
        if len(together) == 1:
            alone, together = alone + together, []
        for days in alone:
            context = self._context(step, inputs, days)
            context.map, context.threads = self.compute.map, self.compute.threads.map
            yield _call(step, context)
        call = partial(_call_named, step.name) if step in registry.steps() else partial(_call, step)
        yield from self.compute.stream(call, (self._context(step, inputs, days) for days in together))

    def _context(self, step: Step, inputs: Inputs, days: tuple[date, ...]) -> StepContext:
        settings, last = self.workspace.settings, days[-1]
        fingerprints = {step.name: inputs.provenance(last).fingerprint} | {
            link.step.name: upstream.provenance(link.as_of(settings, last)).fingerprint
            for link, upstream in inputs.upstream.items()
            if not link.history
        }
        snapshot = self.workspace.store.snapshot()
        replaced = frozenset(
            table.name
            for table in step.tables
            if table.partitioning == "latest" and (snapshot.files(table)["as_of"] > last).any()
        )
        frames = self._frames(inputs, days)
        return StepContext(days, settings, inputs.present, frames, fingerprints, replaced=replaced)

    def _frames(self, inputs: Inputs, days: tuple[date, ...]) -> dict[str, pl.DataFrame]:
        settings = self.workspace.settings
        frames = inputs.frames(days[0], days[-1])
        for link, upstream_inputs in inputs.upstream.items():
            snapshot = self.workspace.store.snapshot()
            wanted = link.dates(settings, days)
            if link.step.lacks(settings, inputs.present):
                wanted = []
            published = published_fingerprints(link.step, snapshot)
            if any(published[day] != upstream_inputs.provenance(day).fingerprint for day in wanted):
                raise CreditmillError(
                    f"another run has just published {link.step.name} from other inputs; run again"
                )
            dated = [table for table in link.step.tables if table.partitioning != "latest"]
            frames |= {table.name: snapshot.read(table, wanted) for table in dated}
            if link.shares_inputs:
                frames |= self._frames(upstream_inputs, days)
        return frames

    def publish(
        self, step: Step, result: _Computed, provenances: dict[date, Provenance], outcome: Outcome
    ) -> None:
        split = {name: _by_day(rows, result.days) for name, rows in result.frames.items()}
        parts, records = [], []
        for day in result.days:
            own = [Part(table, split[table.name].get((day,), table.empty()), day) for table in step.tables]
            notes = dict.fromkeys(text for when, text in result.notes if when in (None, day))
            parts += own
            records.append(
                {
                    "asset": step.name,
                    "as_of": day,
                    "family": step.family,
                    "tables": json.dumps(
                        {part.table.name: part.rows.height for part in own} | result.unmade_rows
                    ),
                    "run_id": self.run_id,
                    "fingerprint": provenances[day].fingerprint,
                    "input_hashes": json.dumps(provenances[day].input_hashes, sort_keys=True),
                    "settings": provenances[day].settings,
                    "model_version": step.version,
                    "product_version": PRODUCT_VERSION,
                    "notes": "\n".join(notes) or None,
                }
            )
            outcome.notes_by_day[day] = list(notes)
        self.workspace.store.publish(parts, {PARTITIONS: PARTITIONS.frame(records)})
        outcome.computed += len(result.days)
        outcome.rows += result.unmade_rows.get(step.name, result.frames[step.name].height)


def _by_day(rows: pl.DataFrame, days: tuple[date, ...]) -> dict[tuple, pl.DataFrame]:
    return {days: rows} if len(days) == 1 and rows.height else rows.partition_by("as_of", as_dict=True)


def _call_named(name: str, context: StepContext) -> _Computed:
    """A step travels to a worker by its name."""
    return _call(registry.step_named(name), context)


def _call(step: Step, context: StepContext) -> _Computed:
    """Compute one call, here or on a worker."""
    frames = {table.name: table.empty() for table in step.tables}
    for table, rows in step.compute(context).items():
        if table not in step.tables:
            raise ValueError(f"{step.name} does not declare the table {table.name}")
        if rows.height:
            dated = rows if step.days_per_call > 1 else rows.with_columns(as_of=pl.lit(context.as_of))
            frames[table.name] = table.conform(dated).sort(table.key)
            if not set(frames[table.name]["as_of"].unique()) <= set(context.days):
                raise ValueError(f"{step.name} returned rows of {table.name} for dates not asked for")
    return _Computed(context.days, frames, context.notes, context.unmade_rows)
