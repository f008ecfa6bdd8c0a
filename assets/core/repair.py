"""Rebuild what is damaged: the catalogue from its spare, feeds from the inbox, results from feeds."""

import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import polars as pl

from assets.core import registry
from assets.core.health import is_current
from assets.core.runner import published_fingerprints, run_step, withdraw
from assets.core.step import Step
from assets.core.workspace import Workspace
from warehouse.errors import CreditmillError
from warehouse.feed import Feed
from warehouse.loading import archive, load_feed
from warehouse.loading.inbox import feed_files, require_inbox
from warehouse.loading.tables import own_files
from warehouse.store import Store, damage, spare
from warehouse.store.checksums import checksum_fault, damaged, describe
from warehouse.store.records import FILES


@dataclass
class Repairs:
    """What was restored, and what could not be, a line each."""

    restored: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)


def faults(store: Store) -> list[str]:
    """All that is damaged, by reading every stored file. It mends nothing."""
    found = [fault] if (fault := damage.catalogue_fault(store)) else []
    if spare.unusable(store.path):
        return found
    store.open()
    files = damage.damaged_files(store).sort(*FILES.key, "published_at")
    found += [
        describe(file) + " (a replaced version)" * bool(file["replaced_at"]) for file in files.to_dicts()
    ]
    return found + archive.damaged_versions(store.snapshot())


def repair(workspace: Workspace, backups: Sequence[Path] = ()) -> Repairs:
    """``workspace.store`` need not be open. A sound file of a backup is preferred to computing again."""
    store, repairs, run_id = workspace.store, Repairs(), f"repair-{uuid.uuid4()}"
    is_blank = _repair_catalogue(store, repairs)
    found = damage.damaged_files(store)
    copied = damage.restore_from_copies(store, found, backups)
    repairs.restored += [f"{describe(file)}; restored from a copy" for file in copied.to_dicts()]
    found = found.join(copied, on="path", how="anti")
    damage.record_damage(store, found)
    _repair_archive(store, backups, repairs)
    for feed in registry.feeds():
        if is_blank or own_files(store.snapshot(), feed).join(found, on="path").height:
            _reload(workspace, feed, run_id, repairs)
    for step in registry.steps():
        days = _days_on_disk(store, step) if is_blank else damaged_days(workspace, step, found)
        if days:
            _recompute(workspace, step, days, run_id, repairs)
    repairs.lost += settle_damage(store, found)
    return repairs


def mend_results(workspace: Workspace, steps: Iterable[Step], found: pl.DataFrame, run_id: str) -> Repairs:
    """Compute those damaged partitions again that will come out as they were, and no others."""
    repairs = Repairs()
    for step in steps:
        snapshot = workspace.store.snapshot()
        days = damaged_days(workspace, step, found)
        if days := [day for day in days if is_current(step, snapshot, workspace.settings, [day])]:
            _recompute(workspace, step, days, run_id, repairs)
    return repairs


def settle_damage(store: Store, found: pl.DataFrame) -> list[str]:
    """After rebuilding, put back the files that came out the same, and mark the rest. Names the replaced."""
    left = found.join(damage.restore_from_copies(store, found), on="path", how="anti")
    damage.record_damage(store, left)
    replaced = damage.every_file(store).drop_nulls("replaced_at").join(left, on="path", how="semi")
    return [
        f"{describe(file)}; `sql --at` cannot show it from {file['published_at']:%Y-%m-%d %H:%M:%S} "
        f"to {file['replaced_at']:%Y-%m-%d %H:%M:%S} UTC"
        for file in replaced.to_dicts()
    ]


def damaged_days(workspace: Workspace, step: Step, among: pl.DataFrame) -> list[date]:
    """The step's partitions that have a live, damaged file among some rows of ``data_files``."""
    live = workspace.store.snapshot().records(FILES).join(among, on="path", how="semi")
    own = live.filter(pl.col("table_name").is_in([table.name for table in step.tables]))
    return sorted(set(damaged(workspace.root, own)["as_of"]))


def _repair_catalogue(store: Store, repairs: Repairs) -> bool:
    """Whether the catalogue had to be begun again."""
    fault = damage.catalogue_fault(store)
    if not fault:
        store.open()
        return False
    done = damage.restore_catalogue(store)
    if is_blank := bool(spare.unusable(store.path)):
        damage.start_catalogue(store)
        repairs.lost.append(
            f"{fault}, and has no sound spare: the audit history is lost, and all is built anew"
        )
    else:
        store.publish()  # which writes a new spare
        repairs.restored.append(done or f"{fault}; it reads whole, and has a new spare")
    return is_blank


def _repair_archive(store: Store, backups: Sequence[Path], repairs: Repairs) -> None:
    for path, sha256 in archive.kept_versions(store.snapshot()):
        if fault := checksum_fault(path, sha256):
            name = path.relative_to(store.root)
            feed = name.parts[1]
            copies = [*(folder / name for folder in backups), *feed_files(store.root, feed).values()]
            if damage.restore_file(store, path, sha256, copies):
                repairs.restored.append(f"{name} {fault}; restored from a copy")
            else:
                repairs.lost.append(
                    f"{name} {fault}; put a copy back, or give it up with `creditmill accept {feed}`"
                )


def _reload(workspace: Workspace, feed: Feed, run_id: str, repairs: Repairs) -> None:
    try:
        require_inbox(workspace.root)
        done = load_feed(workspace.store, feed, workspace.settings, run_id, wait=True)
    except CreditmillError as error:
        repairs.lost.append(f"{feed.name}: {error}")
        return
    if done.changed:
        repairs.restored.append(f"{feed.name}: rebuilt from the inbox, with {done.rows:,} rows")
    repairs.lost += [f"{feed.name}: {problem}" for problem in done.problems]
    if done.changes.summary and not done.is_held:
        repairs.lost.append(f"{feed.name}: {done.alarm or f'the load {done.changes.summary}'}")


def _days_on_disk(store: Store, step: Step) -> list[date]:
    days = set()
    for table in step.tables:
        for folder in (store.root / "data" / table.name).glob("as_of=*"):
            with suppress(ValueError):
                days.add(date.fromisoformat(folder.name.removeprefix("as_of=")))
    return sorted(days)


def _recompute(workspace: Workspace, step: Step, days: list[date], run_id: str, repairs: Repairs) -> None:
    what = f"{step.name} as of {days[0]}" if len(days) == 1 else f"{len(days):,} partitions of {step.name}"
    before = published_fingerprints(step, workspace.store.snapshot())
    try:
        lacking = run_step(workspace, step, days, run_id=run_id, force=True).lacking
        if lacking:
            withdraw(workspace, step, days, run_id)
    except Exception as error:  # one step that fails must not keep the others damaged
        cause = error.__cause__ or error.__context__
        if cause and not isinstance(cause, Exception):  # an interrupt, which DuckDB has wrapped
            raise cause from None
        repairs.lost.append(f"{what}: {error}")
        return
    after = published_fingerprints(step, workspace.store.snapshot())
    if lacking:
        repairs.lost.append(f"{what}: emptied, because it needs {lacking}")
        return
    repairs.restored.append(f"{what}: computed again")
    if restated := [day for day in days if before.get(day, after[day]) != after[day]]:
        repairs.lost.append(
            f"{step.name} as it was published for {', '.join(map(str, restated))}: "
            "its inputs, settings or model have changed since, so it is restated"
        )
