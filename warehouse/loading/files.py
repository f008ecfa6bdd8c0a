"""What is known of each of a feed's files, and whether it must be read again."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import polars as pl

from warehouse.feed import Feed
from warehouse.loading.inbox import WHOLE_FOLDER, feed_files, stamp
from warehouse.reading.faults import describe
from warehouse.reading.file import ParsedFile, file_bytes, read_bytes, reader_for, unread
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.settings import Settings
from warehouse.store import Snapshot
from warehouse.version import PRODUCT_VERSION

# Ends the read_with of a file that broke a rule of the whole feed, which other files or feeds may mend.
_RULED_OUT = "+rules"
_ATTEMPTS = 3

Record = dict[str, Any]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@dataclass
class File:
    """``before`` is its record in ``loads``. ``parsed`` and ``offence`` are what this load found."""

    path: Path
    reader: FileReader
    before: Record
    read_with: str
    stamp: str | None = None
    sha256: str | None = None
    parsed: ParsedFile | None = None
    offence: pl.DataFrame | None = None

    @property
    def was_ruled_out(self) -> bool:
        return self.before.get("read_with") == self.read_with + _RULED_OUT

    @property
    def accepted(self) -> ParsedFile | None:
        return self.parsed if self.parsed and not self.parsed.rejected else None

    @property
    def faults(self) -> pl.DataFrame | None:
        """None if the file was not judged again, so that its record still holds."""
        return self.parsed.faults if self.parsed else self.offence

    def look(self) -> None:
        """Read the file if its bytes, or the way to read them, have changed."""
        alike = self.was_ruled_out or self.before.get("read_with") == self.read_with
        self.stamp, self.sha256 = stamp(self.path), self.before.get("sha256")
        # A file that could not be opened has no hash, and is tried every time.
        if not (alike and self.sha256 and self.stamp == self.before["stamp"]):
            self.read(unless=self.sha256 if alike else None)

    def read(self, unless: str | None = None) -> None:
        try:
            data = self._steady_bytes()
        except Unreadable as error:
            self.sha256, self.parsed = None, unread(self.reader, error)
            return
        with ThreadPoolExecutor(1) as meanwhile:
            hashed = meanwhile.submit(hashlib.sha256, data)
            if unless is None or hashed.result().hexdigest() != unless:
                self.parsed = read_bytes(data, self.reader)
        self.sha256 = hashed.result().hexdigest()

    def _steady_bytes(self) -> bytes:
        for _ in range(_ATTEMPTS):
            self.stamp = stamp(self.path)
            data = file_bytes(self.path, self.reader)
            if stamp(self.path) == self.stamp:
                return data
        raise Unreadable("is still being written; run again when it is complete")

    def record(self) -> Record:
        record = {key: self.before.get(key) for key in ("status", "loaded_sha256", "read_with", "message")}
        record |= {"file": self.reader.name, "stamp": self.stamp, "sha256": self.sha256}
        record["row_count"] = self.before.get("row_count", 0)
        if self.faults is None:
            return record
        record["read_with"] = self.read_with + _RULED_OUT * (self.offence is not None)
        if not (parsed := self.accepted):
            return record | {
                "status": "rejected",
                "message": "\n".join(describe(self.reader.name, self.faults)),
            }
        record |= {"status": "loaded", "loaded_sha256": self.sha256, "row_count": parsed.rows.height}
        return record | {"message": "\n".join(parsed.account())}


@dataclass(frozen=True)
class Folder:
    """A feed's files now, and the names of those that have gone."""

    files: dict[str, File]
    removed: list[str]

    @classmethod
    def looked_at(cls, snapshot: Snapshot, feed: Feed, settings: Settings) -> Self:
        known = snapshot.loads("loaded", "rejected").filter(feed=feed.name)
        before = {record["file"]: record for record in known.to_dicts()}
        declared = (feed.columns, feed.key, [(rule.column, rule.reason) for rule in feed.rules])
        common = settings.reading.model_dump(exclude={"sources", "tolerated_share"})
        shared = digest(PRODUCT_VERSION, declared, common, settings.reading.tolerated_share.get(feed.name, 0))
        files = {}
        for name, path in feed_files(snapshot.root, feed.name).items():
            reader = reader_for(feed, settings, name)
            files[name] = File(
                path, reader, before.get(name, {}), digest(shared, reader.source.model_dump_json())
            )
            files[name].look()
        # A file within a folder that cannot be listed is not known to be gone.
        unseen = tuple("" if name == WHOLE_FOLDER else f"{name}/" for name in files if not files[name].sha256)
        return cls(files, [name for name in before if name not in files and not name.startswith(unseen)])

    @property
    def accepted(self) -> dict[str, pl.DataFrame]:
        """The rows of the files that were read in this load and not rejected."""
        return {name: file.accepted.rows for name, file in self.files.items() if file.accepted}

    @property
    def changed(self) -> bool:
        return bool(self.removed or self.accepted)
