"""What is known of each of a feed's files, and whether it must be read again."""

import hashlib
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from warehouse.loading.archive import KEPT
from warehouse.loading.inbox import stamp
from warehouse.reading.faults import describe
from warehouse.reading.file import ParsedFile, file_bytes, read_bytes, unread
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.reading.together import may_be_plain, read_together
from warehouse.store.checksums import sha256_of

STILL_WRITTEN = "is still being written; run again when it is complete"
# Ends the read_with of a file that broke a rule of the whole feed, which other files or feeds may mend.
_RULED_OUT = "+rules"
_ATTEMPTS = 3
_FEWEST_TOGETHER, _MOST_TOGETHER, _SMALL_BYTES = 8, 128, 250_000

Record = dict[str, Any]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@dataclass
class File:
    """``before`` is its record in ``loads``. ``parsed`` and ``offence`` are what this load found.

    A new version of a file that accumulates has its bytes in ``data``, to be kept at ``keep_as``.
    """

    path: Path
    reader: FileReader
    before: Record
    read_with: str
    stamp: str | None = None
    sha256: str | None = None
    parsed: ParsedFile | None = None
    offence: pl.DataFrame | None = None
    ends_in_mid_line: bool = False
    keep_as: Path | None = None
    data: bytes = b""

    @staticmethod
    def is_kept(record: Record) -> bool:
        """Whether a record is of a version in the archive."""
        return bool(record.get("loaded_sha256")) and (record["read_with"] or "").startswith(KEPT)

    def checksum(self) -> str | None:
        try:
            return sha256_of(self.path)
        except OSError:
            return None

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
        # A file that could not be opened, or did not fit in memory, has no hash, and is tried every time.
        if not (alike and self.sha256 and self.stamp == self.before["stamp"]):
            self.read(unless=self.sha256 if alike else None)

    def read(self, unless: str | None = None) -> None:
        try:
            data = self._steady_bytes()
        except Unreadable as error:
            self.sha256, self.parsed = None, unread(self.reader, error)
            return
        self._hold(data)
        with ThreadPoolExecutor(1) as meanwhile:
            hashed = meanwhile.submit(hashlib.sha256, data)
            if unless is None or hashed.result().hexdigest() != unless:
                self.parsed = read_bytes(data, self.reader)
        self.sha256 = None if self.parsed and self.parsed.too_large else hashed.result().hexdigest()

    def _hold(self, data: bytes) -> None:
        self.ends_in_mid_line = not data.endswith((b"\n", b"\r"))
        self.data = data if self.keep_as else b""

    @staticmethod
    def read_new_and_small(files: Iterable["File"]) -> None:
        """Read those that can be read together. The others are left unread."""
        new = [file for file in files if not (file.before or file.parsed) and may_be_plain(file.reader)]
        for first in range(0, len(new) if len(new) >= _FEWEST_TOGETHER else 0, _MOST_TOGETHER):
            small = []
            for file in new[first : first + _MOST_TOGETHER]:
                with suppress(OSError, Unreadable):
                    if file.path.stat().st_size <= _SMALL_BYTES:
                        small.append((file, file._steady_bytes()))
            parsed = read_together([(data, file.reader) for file, data in small])
            for file, data in small:
                if file.reader.name in parsed:
                    file._hold(data)
                    file.parsed, file.sha256 = parsed[file.reader.name], hashlib.sha256(data).hexdigest()

    def _steady_bytes(self) -> bytes:
        for _ in range(_ATTEMPTS):
            self.stamp = stamp(self.path)
            data = file_bytes(self.path, self.reader)
            if stamp(self.path) == self.stamp:
                return data
        raise Unreadable(STILL_WRITTEN)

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
