"""Load one feed: read the files that changed, rebuild its rows, and publish everything at once."""

from dataclasses import dataclass, field, replace

import polars as pl

from warehouse.feed import Feed
from warehouse.loading import hold
from warehouse.loading.changes import Changes, compared, counted
from warehouse.loading.files import File, Record
from warehouse.loading.folder import Folder
from warehouse.loading.inbox import stamp
from warehouse.loading.parts import Untouched, divided
from warehouse.loading.rebuild import Rebuild
from warehouse.loading.tables import REJECTED_ROWS, held_table, own_files, own_rows
from warehouse.reading.faults import FAULTS
from warehouse.settings import Settings
from warehouse.store import Part, Snapshot, Store
from warehouse.store.checksums import damaged, describe
from warehouse.store.records import LOADS
from warehouse.version import PRODUCT_VERSION

_MOST_PROBLEMS = 10


@dataclass(frozen=True)
class Load:
    """What a load did. ``problems`` are the messages of rejected files; ``notes`` are warnings.

    ``alarm`` is the account of changes past the limit, and ``mended`` names damaged files that were rebuilt.
    """

    files: int
    files_read: int
    rows: int
    changed: bool
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    changes: Changes = field(default_factory=Changes)
    alarm: str | None = None
    is_held: bool = False
    mended: tuple[str, ...] = ()


def load_feed(
    store: Store, feed: Feed, settings: Settings, run_id: str, *, wait: bool = False, accept: bool = False
) -> Load:
    """With ``wait``, files that have only just changed get a moment. ``accept`` lets a held load through."""
    with store.lock(f"feed-{feed.name}"):
        snapshot = store.snapshot()
        folder = Folder.looked_at(snapshot, feed, settings, wait=wait, accept=accept)
        if not (folder.files or folder.before or own_files(snapshot, feed).height):
            return Load(files=0, files_read=0, rows=0, changed=False)
        return _Loading(store, snapshot, folder, run_id).run(accept)


class _Loading:
    """A feed with a damaged file is built again from all its files, as if that one had never been stored."""

    def __init__(self, store: Store, snapshot: Snapshot, folder: Folder, run_id: str) -> None:
        self._store, self._folder, self._run_id = store, folder, run_id
        self._feed = feed = folder.feed
        self._stored_files, self._stored_rows = snapshot.files(feed), snapshot.row_count(feed)
        self._damaged = damaged(store.root, own_files(snapshot, feed))
        rows = pl.concat([snapshot.files(feed), snapshot.files(held_table(feed))])
        self._rows_are_lost = bool(self._damaged.join(rows, on="path").height)
        self._snapshot = snapshot.without(self._damaged)
        if self._rows_are_lost:
            self._snapshot = self._snapshot.without(rows)
        self._untouched = Untouched(self._snapshot, feed, rebuild_all=bool(self._damaged.height))

    def run(self, accept: bool) -> Load:
        folder, feed, settings = self._folder, self._feed, self._folder.settings
        is_damaged = bool(self._damaged.height)
        if is_damaged:
            for file in (file for file in folder.files.values() if not file.parsed):
                file.read()
        tables, untouched = self._store.tables, self._untouched
        parts, notes = Rebuild(folder, self._snapshot, tables, feed, settings, untouched, is_damaged).run()
        rows = next((part.rows for part in parts if part.table is feed), None)
        changes = self._changes(parts)
        alarm = changes.alarm(folder)
        done = Load(
            files=len(folder.files),
            files_read=sum(file.parsed is not None for file in folder.files.values()),
            rows=self._stored_rows,
            changed=False,
            problems=_problems([file.record() for file in folder.files.values()]),
            notes=(*notes, *_warnings(list(folder.files.values())), *folder.warnings),
            changes=changes,
            alarm=alarm,
        )
        if alarm and settings.loading.hold and not (accept and hold.is_as_held(folder)):
            message = hold.message(feed, alarm)
            self._publish([], hold.records(folder, message))
            return replace(done, problems=(message, *done.problems), is_held=True)
        self._keep_versions()
        self._publish([*self._divided(parts), *self._rejected_rows()], self._records(changes))
        mended = tuple(map(describe, self._damaged.to_dicts()))
        if rows is None:
            return done
        return replace(done, rows=rows.height + untouched.row_count, changed=True, mended=mended)

    def _divided(self, parts: list[Part]) -> list[Part]:
        rows = {part.table: part.rows for part in parts}
        if (feed := self._feed) not in rows:
            return parts
        own = divided(feed, rows[feed], rows[held_table(feed)], self._stored_files, self._untouched)
        return [*own, *(part for part in parts if part.table is not feed)]

    def _changes(self, parts: list[Part]) -> Changes:
        """A row that a later version supersedes is still stored, so versions are compared."""
        if self._rows_are_lost:
            return counted(self._folder, self._without_rows())
        built = [part for part in parts if part.table in (self._feed, self._feed.superseded)]
        if not (built and self._stored_rows):
            return Changes()
        touched = self._snapshot.without(self._untouched.files)
        old = pl.concat([touched.read(part.table) for part in built], how="diagonal")
        new = pl.concat([part.rows for part in built], how="diagonal")
        return compared(old, new, self._folder, self._untouched)

    def _without_rows(self) -> list[str]:
        """The files whose rows were lost from the store, and cannot be read again."""
        unread = self._folder.before.keys() - self._folder.accepted.keys()
        return sorted(unread) if self._rows_are_lost else []

    def _keep_versions(self) -> None:
        for file in self._folder.files.values():
            if file.keep_as and file.accepted:
                self._store.keep(file.data, file.keep_as)
                file.stamp = stamp(file.keep_as)

    def _records(self, changes: Changes) -> list[Record]:
        folder = self._folder
        records = folder.standing_records() | {name: file.record() for name, file in folder.files.items()}
        gone = {"status": "removed", "row_count": 0}
        records |= dict.fromkeys(folder.removed, gone)
        for name in self._without_rows():
            is_there = name in folder.files
            records[name] = records[name] | {"loaded_sha256": None, "row_count": 0} if is_there else gone
        for name, change in changes.files.items():
            counts = {"rows_removed": change.removed, "rows_changed": change.changed}
            records[name] = records.get(name, folder.before.get(name, gone)) | counts
        return [record | {"file": name} for name, record in records.items()]

    def _publish(self, parts: list[Part], records: list[Record]) -> None:
        before = self._folder.before
        new = [record for record in records if not record.items() <= before.get(record["file"], {}).items()]
        if new or parts:
            common = {"feed": self._feed.name, "run_id": self._run_id, "product_version": PRODUCT_VERSION}
            self._store.publish(parts, {LOADS: LOADS.frame([record | common for record in new])})

    def _rejected_rows(self) -> list[Part]:
        folder, feed = self._folder, self._feed
        judged = {name: (file.faults, file) for name, file in folder.files.items() if file.faults is not None}
        before = own_rows(self._snapshot, REJECTED_ROWS, feed)
        frames = [before.filter(~pl.col("source_file").is_in([*judged, *folder.removed, *folder.standing]))]
        frames += [
            faults.select(FAULTS.names())
            .head(folder.settings.reading.max_recorded_rows)
            .with_columns(feed=pl.lit(feed.name), source_file=pl.lit(name), file_rejected=not file.accepted)
            for name, (faults, file) in judged.items()
            if faults.height
        ]
        rows = pl.concat(frames, how="diagonal")
        is_as_stored = rows.equals(before) and self._damaged.is_empty()
        return [] if is_as_stored else [Part(REJECTED_ROWS, rows, feed.name)]


def _problems(records: list[Record]) -> tuple[str, ...]:
    problems = [record["message"] for record in records if record["status"] == "rejected"]
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"and {len(problems) - _MOST_PROBLEMS:,} more files; see rejected_rows"]
    return tuple(problems)


def _warnings(files: list[File]) -> list[str]:
    """A warning that many files share is given once."""
    names: dict[str, list[str]] = {}
    for file in files:
        if parsed := file.accepted:
            tolerated = [f"has {parsed.bad:,} rejected rows, which are tolerated; see rejected_rows"]
            for warning in (*file.reader.warnings, *(tolerated if parsed.bad else ())):
                names.setdefault(warning, []).append(file.reader.name)
    return [
        f"{first}{f' (like {len(others):,} more)' if others else ''} {warning}"
        for warning, (first, *others) in names.items()
    ]
