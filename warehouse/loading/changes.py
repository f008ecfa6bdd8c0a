"""What a load would do to the rows that are stored, and whether that is past the limit."""

from collections import Counter
from dataclasses import dataclass, field

import polars as pl

from warehouse.feed import SOURCE
from warehouse.loading.folder import Folder
from warehouse.loading.parts import Untouched
from warehouse.reading.formats.grid import number_text
from warehouse.settings.operations import LoadingSettings

# So many corrected rows are within the limit however small their file.
_FEW_CHANGES = 20
_FILES_NAMED = 3
_NEW = "#new "


@dataclass(frozen=True)
class FileChange:
    """Of the ``stored`` rows that came from one file, how many go and how many get another value."""

    stored: int
    removed: int
    changed: int = 0

    def is_past(self, limits: LoadingSettings) -> bool:
        most = limits.max_change_share * self.stored
        return self.removed > most or self.removed + self.changed > max(most, _FEW_CHANGES)


@dataclass(frozen=True)
class Changes:
    """``cut_off`` describes each file that seems to end in the middle of a value."""

    files: dict[str, FileChange] = field(default_factory=dict)
    cut_off: list[str] = field(default_factory=list)

    @property
    def removed(self) -> int:
        return sum(change.removed for change in self.files.values())

    @property
    def changed(self) -> int:
        return sum(change.changed for change in self.files.values())

    @property
    def summary(self) -> str | None:
        return f"removes {self.removed:,} stored rows and changes {self.changed:,}" if self.files else None

    def alarm(self, folder: Folder) -> str | None:
        """The account of a load that is past the limit."""
        past = [name for name, change in self.files.items() if change.is_past(folder.settings.loading)]
        if not (past or self.cut_off):
            return None
        lines = [
            f"{name}{' is gone, and' * (name in folder.removed)} loses {change.removed:,} of its "
            f"{change.stored:,} rows" + f" and has {change.changed:,} changed" * bool(change.changed)
            for name, change in ((name, self.files[name]) for name in past[:_FILES_NAMED])
        ]
        if len(past) > _FILES_NAMED:
            lines.append(f"{len(past) - _FILES_NAMED:,} more files are past the limit")
        return f"the load {self.summary}: " + "; ".join([*lines, *self.cut_off[:_FILES_NAMED]])


def compared(old: pl.DataFrame, new: pl.DataFrame, folder: Folder, untouched: Untouched) -> Changes:
    """Rows are matched by key. One that only moves to another file, or gains a value, has not changed."""
    key = list(folder.feed.version_key)
    values = [name for name in old.columns if name not in (*key, *(column.name for column in SOURCE))]
    new = new.with_columns(pl.lit(None, old[name].dtype).alias(name) for name in values if name not in new)
    old_hashes, new_hashes = (rows.select(*key, *values).hash_rows() for rows in (old, new))
    suspects = old.filter(~old_hashes.is_in(new_hashes.implode()))
    if suspects.is_empty():
        return Changes()
    successors = new.select(*key, pl.exclude(key).name.prefix(_NEW))
    pairs = suspects.join(successors, on=key, how="left", nulls_equal=True)
    is_removed = pl.col(_NEW + "source_file").is_null()
    differs = [pl.col(name).is_not_null() & pl.col(name).ne_missing(pl.col(_NEW + name)) for name in values]
    pairs = pairs.filter(pl.any_horizontal(is_removed, *differs))
    counts = pairs.group_by("source_file").agg(removed=is_removed.sum(), changed=(~is_removed).sum())
    stored = Counter(dict(old["source_file"].value_counts().rows()))
    stored.update(untouched.rows_from(counts["source_file"].to_list()))
    files = {name: FileChange(stored[name], *counted) for name, *counted in counts.sort("source_file").rows()}
    return Changes(files, _cut_off(pairs, values, folder))


def counted(folder: Folder, unread: list[str]) -> Changes:
    """Where the stored rows are lost, their recorded number still shows a file that has shrunk or gone."""
    now = {name: rows.height for name, rows in folder.accepted.items()} | dict.fromkeys(unread, 0)
    stored = {name: folder.before[name]["row_count"] for name in sorted(now.keys() & folder.before.keys())}
    shrunk = {name: FileChange(was, was - now[name]) for name, was in stored.items() if now[name] < was}
    return Changes(shrunk)


def _cut_off(pairs: pl.DataFrame, values: list[str], folder: Folder) -> list[str]:
    """A file that has no last line end, and whose last row has just the start of a stored value."""
    found = []
    for name, rows in folder.accepted.items():
        file = folder.files[name]
        if file.ends_in_mid_line and "separator" in file.reader.facts and rows.height:
            last_row = pl.col(_NEW + "source_row") == rows["source_row"].max()
            last = pairs.filter(pl.col(_NEW + "source_file") == name, last_row)
            for column in values if last.height else ():
                was, now = (_text(last[prefix + column]) for prefix in ("", _NEW))
                if was != now and was.startswith(now):
                    found.append(f"{name} seems cut off: it ends with {column} {now!r}, not {was!r}")
    return found


def _text(values: pl.Series) -> str:
    return (number_text(values) if values.dtype.is_float() else values.cast(pl.String))[0] or ""
