"""A feed's files as they are now: those in the inbox, and the kept versions of those that accumulate."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import polars as pl

from warehouse.feed import Feed
from warehouse.loading import archive
from warehouse.loading.files import STILL_WRITTEN, File, Record, digest
from warehouse.loading.inbox import WHOLE_FOLDER, feed_files, files_under, stamp
from warehouse.loading.writers import still_written
from warehouse.reading.file import reader_for, unread
from warehouse.reading.reader import Unreadable
from warehouse.settings import Settings
from warehouse.store import Snapshot
from warehouse.store.checksums import checksum_fault
from warehouse.version import PRODUCT_VERSION


@dataclass
class Folder:
    """``before`` has the last load's records. ``standing`` names versions with rows but no sound file."""

    root: Path
    feed: Feed
    settings: Settings
    before: dict[str, Record]
    files: dict[str, File] = field(default_factory=dict)
    removed: list[str] = field(default_factory=list)
    standing: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def looked_at(
        cls, snapshot: Snapshot, feed: Feed, settings: Settings, *, wait: bool, accept: bool
    ) -> "Folder":
        """Read the files that have changed. With ``accept``, the archive too is taken as it is."""
        known = snapshot.loads("loaded", "rejected").filter(feed=feed.name)
        folder = cls(snapshot.root, feed, settings, {record["file"]: record for record in known.to_dicts()})
        inbox = feed_files(folder.root, feed.name)
        accumulating = {name: path for name, path in inbox.items() if folder._accumulates(name)}
        folder._add_kept_versions(accept)
        folder._add_new_versions(accumulating)
        for name in inbox.keys() - accumulating.keys():
            folder.files[name] = folder._file(name, name, inbox[name])
        folder.files = dict(sorted(folder.files.items()))
        folder._look(wait)
        # Rows loaded before a file began to accumulate stay, as its earliest version.
        folder.standing |= {name for name in folder.before if folder._stands_as_first_version(name)}
        # A file within a folder that cannot be listed is not known to be gone.
        unlisted = [name for name, file in folder.files.items() if not file.sha256]
        unseen = tuple("" if name == WHOLE_FOLDER else f"{name}/" for name in unlisted)
        gone = folder.before.keys() - folder.files.keys() - folder.standing
        folder.removed = sorted(name for name in gone if not name.startswith(unseen))
        return folder

    @property
    def accepted(self) -> dict[str, pl.DataFrame]:
        """The rows of the files that were read in this load and not rejected."""
        return {name: file.accepted.rows for name, file in self.files.items() if file.accepted}

    @property
    def changed(self) -> bool:
        return bool(self.removed or self.accepted)

    def standing_records(self) -> dict[str, Record]:
        """A version that was rejected or held is no longer, once its stored rows simply stay."""
        return {
            name: record
            | {"status": "loaded", "sha256": record["loaded_sha256"], "message": "its stored rows stay"}
            | {"read_with": archive.KEPT * File.is_kept(record)}
            for name, record in self.before.items()
            if name in self.standing and record["status"] == "rejected"
        }

    def _accumulates(self, name: str) -> bool:
        return self.settings.reading.source_for(self.feed.name, name).accumulate

    def _stands_as_first_version(self, name: str) -> bool:
        record = self.before[name]
        if archive.original(name) or not (record["loaded_sha256"] and self._accumulates(name)):
            return False
        first = self.files.get(archive.version_name(name, 1))
        return not (first and first.accepted and first.sha256 == record["loaded_sha256"])

    def _add_kept_versions(self, accept: bool) -> None:
        """The rows of a damaged version stay, for the store may have the only copy."""
        kept = files_under(self.root / archive.FOLDER / self.feed.name)
        recorded = [name for name, record in self.before.items() if File.is_kept(record)]
        for name in sorted({*kept, *recorded}):
            if (origin := archive.original(name)) and self._accumulates(origin[0]):
                path, record = archive.path_of(self.root, self.feed.name, name), self.before.get(name, {})
                sha256 = record.get("loaded_sha256") if stamp(path) != record.get("stamp") else None
                if sha256 and not accept and (fault := checksum_fault(path, sha256)):
                    self.standing.add(name)
                    self.warnings.append(f"{path.relative_to(self.root)} {fault}; its stored rows stay")
                elif name in kept:
                    self.files[name] = self._file(name, origin[0], path, archive.KEPT)

    def _add_new_versions(self, inbox: dict[str, Path]) -> None:
        loaded = {name: record["loaded_sha256"] for name, record in self.before.items()}
        latest = archive.latest_numbers([*self.files, *(name for name in loaded if loaded[name])])
        for name, path in inbox.items():
            if path.is_dir():  # it cannot be listed, which reading reports
                self.files[name] = self._file(name, name, path)
                continue
            number = latest.get(name, 0)
            last = archive.version_name(name, number)
            sha256 = loaded.get(last) or (last in self.files and self.files[last].checksum())
            if not sha256 or checksum_fault(path, sha256):
                version = archive.version_name(name, number + 1)
                self.files[version] = self._file(version, name, path, archive.KEPT)
                self.files[version].keep_as = archive.path_of(self.root, self.feed.name, version)

    def _file(self, name: str, read_as: str, path: Path, prefix: str = "") -> File:
        reader = replace(reader_for(self.feed, self.settings, read_as), name=name)
        read_with = prefix + digest(self._shared_reading, reader.source.model_dump_json())
        return File(path, reader, self.before.get(name, {}), read_with)

    @cached_property
    def _shared_reading(self) -> str:
        feed, reading = self.feed, self.settings.reading
        declared = (feed.columns, feed.key, [(rule.column, rule.reason) for rule in feed.rules])
        common = reading.model_dump(exclude={"sources", "tolerated_share", "max_memory_mb"})
        return digest(PRODUCT_VERSION, declared, common, reading.tolerated_share.get(feed.name, 0))

    def _look(self, wait: bool) -> None:
        unfinished = still_written(list(self._touched()), self.settings.schedule.settle_seconds * wait)
        for file in self.files.values():
            if file.path in unfinished:
                file.parsed = unread(file.reader, Unreadable(STILL_WRITTEN))
        File.read_new_and_small(self.files.values())
        for file in self.files.values():
            if not file.parsed:
                file.look()

    def _touched(self) -> Iterator[Path]:
        return (file.path for file in self.files.values() if stamp(file.path) != file.before.get("stamp"))
