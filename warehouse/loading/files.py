"""What is known of each of a feed's files, and whether it must be read again."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from warehouse.feed import Feed
from warehouse.loading.inbox import stamp
from warehouse.reading.file import Reading, file_bytes, job_for, read_bytes, unread
from warehouse.reading.job import Job, Unreadable
from warehouse.settings import Settings
from warehouse.version import PRODUCT_VERSION

# Ends the read_with of a file that broke a rule of the whole feed, which other files or feeds may mend.
RULED_OUT = "+rules"

_ATTEMPTS = 3


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def _declaration(feed: Feed) -> str:
    return digest(feed.columns, feed.key, [(rule.column, rule.reason) for rule in feed.rules])


@dataclass
class File:
    """``before`` is the file's current record in ``loads``; ``reading`` is None unless it was read now."""

    path: Path
    job: Job
    before: dict[str, Any]
    read_with: str
    stamp: str | None = None
    sha256: str | None = None
    reading: Reading | None = None

    def look(self) -> None:
        """Read the file if its bytes, or the way to read them, have changed."""
        alike = (self.before.get("read_with") or "").removesuffix(RULED_OUT) == self.read_with
        self.stamp, self.sha256 = stamp(self.path), self.before.get("sha256")
        # A file that could not be opened has no hash, and is tried every time.
        if not (alike and self.sha256 and self.stamp == self.before["stamp"]):
            self.read(unless=self.sha256 if alike else None)

    def read(self, unless: str | None = None) -> None:
        try:
            data = self._steady_bytes()
        except Unreadable as error:
            self.sha256, self.reading = None, unread(self.job, error)
            return
        self.sha256 = hashlib.sha256(data).hexdigest()
        if self.sha256 != unless:
            self.reading = read_bytes(data, self.job)

    def _steady_bytes(self) -> bytes:
        for _ in range(_ATTEMPTS):
            self.stamp = stamp(self.path)
            data = file_bytes(self.path, self.job)
            if stamp(self.path) == self.stamp:
                return data
        raise Unreadable("is still being written; run again when it is complete")


def looked_at(
    paths: dict[str, Path], before: dict[str, dict[str, Any]], feed: Feed, settings: Settings
) -> dict[str, File]:
    common = settings.reading.model_dump(exclude={"sources", "tolerated_share"})
    shared = digest(
        PRODUCT_VERSION, _declaration(feed), common, settings.reading.tolerated_share.get(feed.name, 0)
    )
    files = {}
    for name, path in paths.items():
        job = job_for(feed, settings, name)
        files[name] = File(path, job, before.get(name, {}), digest(shared, job.source.model_dump_json()))
        files[name].look()
    return files
