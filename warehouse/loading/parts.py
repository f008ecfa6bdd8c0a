"""A large feed is stored in parts, so that a load rebuilds and writes only those that it touches.

No key is in two parts. A load touches the parts that have rows of a file that changed or went, a key that
it brings or that files share, or a row that breaks a rule. Those are rebuilt as a whole feed would be.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import count

import polars as pl

from warehouse.feed import Feed, RowRule
from warehouse.reading.checks import with_defaults
from warehouse.reading.layout import layout_of
from warehouse.store import Part, Snapshot
from warehouse.store.entries import WHOLE

_FEWEST_ROWS = 100_000  # a smaller feed is one file
_MOST_ROWS_A_PART = 1_000_000
# Once there are so many small parts, the next load joins them.
_SMALL_PART, _MOST_SMALL_PARTS = 250_000, 32


def is_divisible(feed: Feed) -> bool:
    """Whether each key's row is made and judged without regard to the others."""
    by_row = all(isinstance(rule, RowRule) or rule.by_row for rule in feed.rules)
    return by_row and not (layout_of(feed).combine or feed.versioned_by or feed.extra)


class Untouched:
    """The stored parts of a feed that a load leaves as they are. ``files`` are their rows of data_files."""

    def __init__(self, snapshot: Snapshot, feed: Feed, *, rebuild_all: bool = False) -> None:
        self._snapshot, self._feed = snapshot, feed
        files = snapshot.files(feed).drop_nulls("path")
        is_small = pl.col("row_count") < _SMALL_PART
        if rebuild_all or not is_divisible(feed) or files["row_count"].sum() < _FEWEST_ROWS:
            files = files.clear()
        elif files.filter(is_small).height >= _MOST_SMALL_PARTS:
            files = files.filter(~is_small)
        self.files = files

    @property
    def row_count(self) -> int:
        return int(self.files["row_count"].sum())

    def touch_files(self, names: Collection[str]) -> None:
        if names:
            wanted = _among(pl.Series("source_file", list(names)))
            self._touch(lambda rows: not rows.is_empty(), ["source_file"], wanted)

    def touch_keys(self, frames: list[pl.DataFrame]) -> None:
        """``frames`` have rows as files give them."""
        if self.files.is_empty():
            return
        feed, key = self._feed, list(self._feed.key)
        keys = with_defaults(pl.concat(frames, how="diagonal"), feed).select(key)
        if keys.height:
            # A night's dates lie beyond most parts, which Parquet's own statistics then rule out unread.
            dated = feed.dated_by if feed.dated_by in key and not keys[feed.dated_by].has_nulls() else None
            self._touch(
                lambda rows: not rows.join(keys, on=key, how="semi", nulls_equal=True).is_empty(),
                key,
                _among(keys[dated]) if dated else None,
            )

    def touch_where(self, test: Callable[[pl.DataFrame], bool]) -> None:
        """``test`` is given each part's rows in turn."""
        self._touch(test, None, None)

    def rows_from(self, names: Collection[str]) -> dict[str, int]:
        """How many of the untouched rows came from each of some files."""
        if not names:
            return {}
        wanted = _among(pl.Series("source_file", list(names)))
        rows = self._snapshot.read_files(self._feed, self.files, ["source_file"], wanted)
        return dict(rows["source_file"].value_counts().rows())

    def _touch(
        self, test: Callable[[pl.DataFrame], bool], columns: list[str] | None, where: pl.Expr | None
    ) -> None:
        read = self._snapshot.read_files
        touched = [test(read(self._feed, file, columns, where)) for file in self.files.iter_slices(1)]
        self.files = self.files.filter(~pl.Series(touched, dtype=pl.Boolean))


def divided(
    feed: Feed, rows: pl.DataFrame, held: pl.DataFrame, stored: pl.DataFrame, untouched: Untouched
) -> list[Part]:
    """The rebuilt ``rows`` as parts, in place of all the ``stored`` files but the untouched ones."""
    pieces = [rows]
    if is_divisible(feed) and rows.height + untouched.row_count >= _FEWEST_ROWS:
        if held.height:  # every load rebuilds the keys that files share, so they stand apart
            keys = with_defaults(held, feed).select(feed.key)
            pieces = [
                rows.join(keys, on=feed.key, how=how, nulls_equal=True, maintain_order="left")
                for how in ("anti", "semi")
            ]
        pieces = [piece for each in pieces for piece in each.iter_slices(_MOST_ROWS_A_PART)]
    taken = set(untouched.files["partition_key"])
    free = (name for name in _names() if name not in taken)
    emptied = dict.fromkeys(set(stored.drop_nulls("path")["partition_key"]) - taken, rows.clear())
    named = emptied | {name: piece for piece, name in zip(pieces, free, strict=False)}
    return [Part(feed, piece, name) for name, piece in sorted(named.items())]


def _names() -> Iterator[str]:
    yield WHOLE
    yield from (f"part-{number:04d}" for number in count(2))


def _among(values: pl.Series) -> pl.Expr:
    column, distinct = pl.col(values.name), values.unique().sort()
    least, most = (pl.lit(distinct[place], values.dtype) for place in (0, -1))
    return column.is_between(least, most) & column.is_in(distinct.implode())
