"""The counts and sums of row hashes by date, from which an input's fingerprint for any dates follows.

Sums wrap around, so they are the same in any row order and add up over a feed's parts. A large part's are
kept in a file beside it, so that a night hashes only the rows that are new. Such a file is only a cache: one
that is missing, or does not match its own checksum and the part's, is made again.
"""

import hashlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from assets.core.digest import row_hashes
from warehouse.feed import Feed
from warehouse.store import Snapshot
from warehouse.store.retention import cache_beside

_FEWEST_ROWS_CACHED = 20_000
_DAY = np.dtype([("date", "<M8[D]"), ("count", "<i8"), ("sum", "<u8")])
_CHECKSUM_BYTES = 32

ByDay = NDArray[np.void]


@dataclass(frozen=True)
class Totals:
    """``counts`` and ``sums`` are of the rows before each of the rising ``dates``, and then of all."""

    dates: list[date]
    counts: list[int]
    sums: list[int]

    @classmethod
    def of_rows(
        cls,
        snapshot: Snapshot,
        files: pl.DataFrame,
        dated: Callable[[], tuple[pl.DataFrame, pl.Series]],
        name: str,
        rules: str,
    ) -> Self:
        """Of the rows and dates that some ``rules`` take from whole ``files``, kept under ``name``."""
        if files["row_count"].sum() < _FEWEST_ROWS_CACHED:
            return cls._running(_by_day(*dated()))
        snapshot.require_sound(files)
        paths = files["path"].drop_nulls().to_list()
        path = cache_beside(snapshot.root / paths[0], name)
        return cls._running(_cached(path, f"{paths} {rules}", lambda: _by_day(*dated())))

    @classmethod
    def of_feed(cls, snapshot: Snapshot, feed: Feed, column: str) -> Self:
        """Of all a feed's rows, dated by one of its columns."""
        files = snapshot.files(feed)
        is_cached = (pl.col("row_count") >= _FEWEST_ROWS_CACHED) & pl.col("sha256").is_not_null()
        small = snapshot.read_files(feed, files.filter(~is_cached))
        large = (_of_part(snapshot, feed, file, column) for file in files.filter(is_cached).iter_slices(1))
        return cls._running(_summed(np.concatenate([_by_day(small, small[column]), *large])))

    @classmethod
    def _running(cls, days: ByDay) -> Self:
        counts, sums = ([0, *days[name].cumsum().tolist()] for name in ("count", "sum"))
        return cls(days["date"].tolist(), counts, sums)

    def between(self, first: date, last: date) -> str:
        start, end = bisect_left(self.dates, first), bisect_right(self.dates, last)
        return f"{self.counts[end] - self.counts[start]}:{(self.sums[end] - self.sums[start]) % 2**64:016x}"


def _by_day(rows: pl.DataFrame, known_on: pl.Series) -> ByDay:
    """A row without a date is always known."""
    each = np.empty(rows.height, _DAY)
    each["date"], each["count"], each["sum"] = known_on.fill_null(date.min).to_numpy(), 1, row_hashes(rows)
    return _summed(each)


def _summed(entries: ByDay) -> ByDay:
    numbers = entries["date"].astype(np.int64)
    order = np.argsort(numbers)
    starts = np.flatnonzero(np.diff(numbers[order], prepend=numbers.min(initial=0) - 1))
    days = entries[order[starts]]
    for name in ("count", "sum"):
        days[name] = np.add.reduceat(entries[name][order], starts)
    return days


def _of_part(snapshot: Snapshot, feed: Feed, file: pl.DataFrame, column: str) -> ByDay:
    def hashed() -> ByDay:
        rows = snapshot.read_files(feed, file)
        return _by_day(rows, rows[column])

    snapshot.require_sound(file)
    path = cache_beside(snapshot.root / file["path"].item(), column)
    return _cached(path, f"{file['sha256'].item()} {column}", hashed)


def _cached(path: Path, key: str, make: Callable[[], ByDay]) -> ByDay:
    def checksum(data: bytes) -> bytes:
        return hashlib.sha256(key.encode() + data).digest()

    with suppress(OSError):
        kept = path.read_bytes()
        if kept[:_CHECKSUM_BYTES] == checksum(kept[_CHECKSUM_BYTES:]):
            return np.frombuffer(kept[_CHECKSUM_BYTES:], _DAY)
    days = make()
    with suppress(OSError):  # a read-only workspace
        path.write_bytes(checksum(days.tobytes()) + days.tobytes())
    return days
