"""Load one feed: read the files that changed, rebuild its rows, and publish everything at once."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from warehouse.feed import Feed, FeedRule
from warehouse.loading.combine import Combined, combine, stored_file_rows
from warehouse.loading.files import RULED_OUT, File, digest, looked_at
from warehouse.loading.inbox import WHOLE_FOLDER, feed_files
from warehouse.loading.rules import offences, without
from warehouse.loading.tables import OVERRIDDEN_VALUES, REJECTED_ROWS, RULES_APPLIED, held_table
from warehouse.reading.faults import FAULTS, describe
from warehouse.settings import Settings
from warehouse.store import Part, Snapshot, Store
from warehouse.store.records import LOADS
from warehouse.table import Table
from warehouse.version import PRODUCT_VERSION

Record = dict[str, Any]


@dataclass(frozen=True)
class Load:
    """What a load did. ``problems`` are the messages of rejected files; ``notes`` are warnings."""

    files: int
    files_read: int
    rows: int
    changed: bool
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def load_feed(store: Store, feed: Feed, settings: Settings, run_id: str) -> Load:
    with store.lock(f"feed-{feed.name}"):
        return _Loader(store, store.snapshot(), feed, settings).load(run_id)


@dataclass
class _Loader:
    store: Store
    snapshot: Snapshot
    feed: Feed
    settings: Settings
    files: dict[str, File] = field(default_factory=dict)
    removed: list[str] = field(default_factory=list)
    # The files that break a rule of the whole feed; with the faults, for those that were not read now.
    ruled_out: dict[str, pl.DataFrame | None] = field(default_factory=dict)

    def load(self, run_id: str) -> Load:
        known = self.snapshot.records(LOADS).filter(
            pl.col("feed") == self.feed.name, pl.col("status") != "removed"
        )
        before = {record["file"]: record for record in known.to_dicts()}
        self.files = looked_at(feed_files(self.store.root, self.feed.name), before, self.feed, self.settings)
        self.removed = [name for name in before if name not in self.files and not self._out_of_sight(name)]
        context = self._context()
        rules_due = bool(before or self.files) and context != self._own(RULES_APPLIED)["context"].first()
        for file in self.files.values():
            if rules_due and not file.reading and file.before["read_with"].endswith(RULED_OUT):
                file.read()
        parts = [
            Part(
                RULES_APPLIED,
                RULES_APPLIED.frame([{"feed": self.feed.name, "context": context}]),
                self.feed.name,
            )
        ] * rules_due
        combined = (
            self._rebuilt() if self.removed or self._accepted() or (rules_due and self.feed.rules) else None
        )
        changed = bool(self.removed or self._accepted())
        if combined and changed:
            parts += [
                Part(self.feed, combined.rows),
                Part(held_table(self.feed), combined.held),
                Part(OVERRIDDEN_VALUES, combined.overridden, self.feed.name),
            ]
        records = {name: self._record(name, file) for name, file in self.files.items()}
        new = [
            r for name, r in records.items() if any(before.get(name, {}).get(k) != v for k, v in r.items())
        ]
        new += [{"file": name, "status": "removed", "row_count": 0} for name in self.removed]
        if new or parts:
            common = {"feed": self.feed.name, "run_id": run_id, "product_version": PRODUCT_VERSION}
            self.store.publish(
                [*parts, *self._rejected_rows()], {LOADS: LOADS.frame([r | common for r in new])}
            )
        return Load(
            files=len(self.files),
            files_read=sum(file.reading is not None for file in self.files.values()),
            rows=combined.rows.height if combined else int(self.snapshot.files(self.feed)["row_count"].sum()),
            changed=changed,
            problems=tuple(r["message"] for r in records.values() if r["status"] == "rejected"),
            notes=(*(combined.notes if combined and changed else ()), *self._warnings()),
        )

    def _out_of_sight(self, name: str) -> bool:
        """A file within a folder that cannot be listed is not known to be gone."""
        folders = [name[:n] for n, letter in enumerate(name) if letter == "/"]
        return any(f in self.files and not self.files[f].sha256 for f in (WHOLE_FOLDER, *folders))

    def _context(self) -> str | None:
        """All that the feed's rules depend on."""
        if not self.feed.rules:
            return None
        own = [(name, file.sha256, file.read_with) for name, file in self.files.items()]
        needed = [self.snapshot.files(table)["path"].to_list() for table in self._needed()]
        settings = (
            any(isinstance(rule, FeedRule) for rule in self.feed.rules) and self.settings.model_dump_json()
        )
        return digest(own, [table.name for table in self._needed()], needed, settings)

    def _needed(self) -> list[Table]:
        present = self.snapshot.present_feeds()
        return [
            table for table in self.store.tables if table.name in self.feed.needs and table.name in present
        ]

    def _own(self, table: Table) -> pl.DataFrame:
        return self.snapshot.read(table).filter(feed=self.feed.name)

    def _accepted(self) -> dict[str, pl.DataFrame]:
        return {
            name: f.reading.rows for name, f in self.files.items() if f.reading and not f.reading.rejected
        }

    def _rebuilt(self) -> Combined:
        """Combine the files, and again without whatever breaks a rule, until nothing new does."""
        stored = stored_file_rows(self.snapshot, self.feed)
        others = {table.name: self.snapshot.read(table) for table in self._needed()}
        while True:
            accepted = self._accepted()
            kept = stored.filter(~pl.col("source_file").is_in([*accepted, *self.removed]))
            combined = combine(
                pl.concat([kept, *accepted.values()], how="diagonal"), self.feed, self.settings
            )
            found = offences(combined.rows, self.feed, others, self.settings)
            if not self._set_aside(found, accepted):
                return combined

    def _set_aside(self, found: dict[str, pl.DataFrame], accepted: dict[str, pl.DataFrame]) -> bool:
        """Whether anything changed. New rows give way first, as the others may be sound without them."""
        if new := [name for name in found if name in accepted]:
            for name in new:
                file = self.files[name]
                assert file.reading
                file.reading, self.ruled_out[name] = without(file.reading, found[name]), None
            return True
        loaded = [
            n
            for n in found
            if n in self.files and not self.files[n].reading and self.files[n].before["status"] == "loaded"
        ]
        if loaded and self.settings.reading.tolerated_share.get(self.feed.name):
            for name in loaded:
                self.files[name].read()
            return True
        self.ruled_out |= {name: found[name] for name in loaded}
        return False

    def _faults(self, name: str) -> tuple[pl.DataFrame, bool] | None:
        """The faults found in a file now, and whether they reject it; None if its record still holds."""
        if reading := self.files[name].reading:
            return reading.faults, reading.rejected
        faults = self.ruled_out.get(name)
        return None if faults is None else (faults, True)

    def _record(self, name: str, file: File) -> Record:
        record = {key: file.before.get(key) for key in ("status", "loaded_sha256", "read_with", "message")}
        record |= {
            "file": name,
            "stamp": file.stamp,
            "sha256": file.sha256,
            "row_count": file.before.get("row_count", 0),
        }
        if (found := self._faults(name)) is None:
            return record
        record["read_with"] = file.read_with + RULED_OUT * (name in self.ruled_out)
        if found[1] or not file.reading:
            return record | {"status": "rejected", "message": "\n".join(describe(name, found[0]))}
        message = "\n".join([*file.reading.account(), *(f"warning: it {w}" for w in file.job.warnings)])
        return record | {
            "status": "loaded",
            "loaded_sha256": file.sha256,
            "row_count": file.reading.rows.height,
            "message": message,
        }

    def _rejected_rows(self) -> list[Part]:
        found = {name: faults for name in self.files if (faults := self._faults(name))}
        before = self._own(REJECTED_ROWS)
        frames = [before.filter(~pl.col("source_file").is_in([*found, *self.removed]))]
        frames += [
            faults.select(FAULTS.names())
            .head(self.settings.reading.max_recorded_rows)
            .with_columns(feed=pl.lit(self.feed.name), source_file=pl.lit(name), file_rejected=rejected)
            for name, (faults, rejected) in found.items()
            if faults.height
        ]
        rows = pl.concat(frames, how="diagonal")
        return [] if rows.equals(before) else [Part(REJECTED_ROWS, rows, self.feed.name)]

    def _warnings(self) -> list[str]:
        """A warning that many files share is given once."""
        files: dict[str, list[str]] = {}
        for name, file in self.files.items():
            if file.reading and not file.reading.rejected:
                tolerated = f"has {file.reading.bad:,} rejected rows, which are tolerated; see rejected_rows"
                left_out = sum(count for cause, count in file.job.left_out.items() if "rating type" in cause)
                unlisted = f"has {left_out:,} rows of rating types that are not read; see loads.message"
                for warning in (
                    *file.job.warnings,
                    *[tolerated] * bool(file.reading.bad),
                    *[unlisted] * bool(left_out),
                ):
                    files.setdefault(warning, []).append(name)
        return [
            f"{names[0]}{f' (like {len(names) - 1:,} more)' if names[1:] else ''} {warning}"
            for warning, names in files.items()
        ]
