"""Rebuild a feed from its stored rows and the files just read, and hold it to its rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from warehouse.contract import repeated
from warehouse.errors import CreditmillError
from warehouse.feed import Feed, FeedRule
from warehouse.loading.combine import Combined, combine, stored_file_rows
from warehouse.loading.files import digest
from warehouse.loading.folder import Folder
from warehouse.loading.parts import Untouched
from warehouse.loading.rules import offences, without
from warehouse.loading.tables import EXTRA_COLUMNS, OVERRIDDEN_VALUES, RULES_APPLIED, held_table, own_rows
from warehouse.reading.memory import shortfall
from warehouse.settings import Settings
from warehouse.store import Part, Snapshot
from warehouse.table import Table

_BYTES_A_JOINED_CELL, _BYTES_A_MERGED_CELL = 44, 80


@dataclass(frozen=True)
class Rebuild:
    """A feed that ``is_damaged`` has all its parts published, whether or not they have changed.

    The feed's new rows are those of all its stored parts but the ``untouched`` ones, which it narrows down.
    """

    folder: Folder
    snapshot: Snapshot
    tables: Sequence[Table]
    feed: Feed
    settings: Settings
    untouched: Untouched
    is_damaged: bool = False

    def run(self) -> tuple[list[Part], list[str]]:
        """The parts to publish, and notes. Files that break a rule are marked in the folder."""
        feed, parts = self.feed, []
        context, before = self._context(), own_rows(self.snapshot, RULES_APPLIED, feed)["context"].first()
        if self.is_damaged or context != before:
            applied = RULES_APPLIED.frame([{"feed": feed.name, "context": context}] if context else [])
            parts.append(Part(RULES_APPLIED, applied, feed.name))
            for file in self.folder.files.values():
                if file.was_ruled_out and not file.parsed:
                    file.read()
        if not (parts or self.folder.changed):
            return [], []
        others = {table.name: self.snapshot.read(table) for table in self._needed()}
        if context and not str(before).endswith(self._grounds()):
            self.untouched.touch_where(lambda rows: bool(offences(rows, feed, others, self.settings)))
        combined = self._within_the_rules(others)
        if not (self.folder.changed or self.is_damaged):
            return parts, []
        parts += [
            Part(feed, combined.rows),
            Part(held_table(feed), combined.held),
            *([Part(feed.superseded, combined.superseded)] if feed.superseded else []),
            Part(OVERRIDDEN_VALUES, combined.overridden, feed.name),
            *([Part(EXTRA_COLUMNS, self._extra_columns(), feed.name)] if feed.extra else []),
        ]
        return parts, combined.notes

    def _require_memory(self, rows: int, bytes_a_cell: int) -> None:
        """Reading a file has allowed for making a feed of it alone, but not for joining it to others."""
        if reason := shortfall(rows * len(self.feed.columns) * bytes_a_cell, self.settings.reading):
            raise CreditmillError(f"joining {rows:,} of its rows {reason}; its earlier data stays")

    def _require_memory_to_merge(self, rows: pl.DataFrame) -> None:
        """Rows that share a key take the most. They are counted only if it could matter."""
        if shortfall(rows.height * len(self.feed.columns) * _BYTES_A_MERGED_CELL, self.settings.reading):
            self._require_memory(int(repeated(rows, self.feed.key).sum()), _BYTES_A_MERGED_CELL)

    def _context(self) -> str | None:
        """A hash of all that the feed's rules depend on; None if there is nothing to apply."""
        if not (self.feed.rules and self.folder.files):
            return None
        own = [(name, file.sha256, file.read_with) for name, file in self.folder.files.items()]
        return f"{digest(own)}:{self._grounds()}"

    def _grounds(self) -> str:
        """A hash of what the rules hold a row against. While it stays, rows that passed need no new look."""
        needed = [(table.name, self.snapshot.files(table)["path"].to_list()) for table in self._needed()]
        sees_settings = any(isinstance(rule, FeedRule) for rule in self.feed.rules)
        return digest(needed, sees_settings and self.settings.model_dump_json())

    def _needed(self) -> list[Table]:
        names = self.snapshot.present_feeds() & set(self.feed.needs)
        return [table for table in self.tables if table.name in names]

    def _still_standing(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.filter(~pl.col("source_file").is_in([*self.folder.accepted, *self.folder.removed]))

    def _extra_columns(self) -> pl.DataFrame:
        read = [
            {"feed": self.feed.name, "source_file": name, "column_name": column}
            for name, rows in self.folder.accepted.items()
            for column in rows.columns
            if column not in held_table(self.feed).names
        ]
        stored = own_rows(self.snapshot, EXTRA_COLUMNS, self.feed)
        return pl.concat([self._still_standing(stored), EXTRA_COLUMNS.frame(list(read))])

    def _touched_rows(self) -> pl.DataFrame:
        """The stored file rows that the files now accepted or removed bear on."""
        folder, feed, accepted = self.folder, self.feed, self.folder.accepted
        if self.untouched.row_count:
            self.untouched.touch_files(folder.before.keys() & {*accepted, *folder.removed})
            self.untouched.touch_keys([self.snapshot.read(held_table(feed)), *accepted.values()])
        if stored := self.snapshot.row_count(feed):
            read = sum(rows.height for rows in accepted.values())
            self._require_memory(stored - self.untouched.row_count + read, _BYTES_A_JOINED_CELL)
        return stored_file_rows(self.snapshot.without(self.untouched.files), feed)

    def _within_the_rules(self, others: Mapping[str, pl.DataFrame]) -> Combined:
        """Combine the files, and again without whatever breaks a rule, until nothing new does."""
        while True:
            stored = self._touched_rows()
            extras = sorted(set(self._extra_columns()["column_name"])) if self.feed.extra else []
            empty = (
                held_table(self.feed).empty().with_columns(pl.lit(None, pl.Float64).alias(n) for n in extras)
            )
            rows = pl.concat(
                [empty, self._still_standing(stored), *self.folder.accepted.values()], how="diagonal"
            )
            self._require_memory_to_merge(rows)
            combined = combine(rows.select(empty.columns), self.feed, self.settings)
            if not self._set_aside(offences(combined.rows, self.feed, others, self.settings)):
                return combined

    def _set_aside(self, found: dict[str, pl.DataFrame]) -> bool:
        """Whether any rows changed. New rows give way first, as the others may be sound without them."""
        files = [
            (self.folder.files[name], faults) for name, faults in found.items() if name in self.folder.files
        ]
        if new := [(file, file.accepted, faults) for file, faults in files if file.accepted]:
            for file, parsed, faults in new:
                file.parsed, file.offence = without(parsed, faults), faults
            return True
        loaded = [
            (file, faults) for file, faults in files if not file.parsed and file.before["status"] == "loaded"
        ]
        tolerant = bool(self.settings.reading.tolerated_share.get(self.feed.name))
        for file, faults in loaded:
            if tolerant:
                file.read()  # the share counts the rows rejected earlier too
            else:
                file.offence = faults
        return tolerant and bool(loaded)
