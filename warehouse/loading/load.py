"""Load one feed: read the files that changed, rebuild its rows, and publish everything at once."""

from dataclasses import dataclass

import polars as pl

from warehouse.feed import Feed
from warehouse.loading.files import File, Folder
from warehouse.loading.rebuild import Rebuild
from warehouse.loading.tables import REJECTED_ROWS, own_rows
from warehouse.reading.faults import FAULTS
from warehouse.settings import Settings
from warehouse.store import Part, Snapshot, Store
from warehouse.store.records import LOADS
from warehouse.version import PRODUCT_VERSION

_MOST_PROBLEMS = 10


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
        snapshot = store.snapshot()
        folder = Folder.looked_at(snapshot, feed, settings)
        parts, notes = Rebuild(folder, snapshot, store.tables, feed, settings).run()
        files = list(folder.files.values())
        records = [file.record() for file in files]
        new = [r for r, file in zip(records, files, strict=True) if not r.items() <= file.before.items()]
        new += [{"file": name, "status": "removed", "row_count": 0} for name in folder.removed]
        if new or parts:
            common = {"feed": feed.name, "run_id": run_id, "product_version": PRODUCT_VERSION}
            parts += _rejected_rows(folder, snapshot, feed, settings)
            store.publish(parts, {LOADS: LOADS.frame([record | common for record in new])})
    rebuilt = [part.rows.height for part in parts if part.table is feed]
    problems = [record["message"] for record in records if record["status"] == "rejected"]
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"and {len(problems) - _MOST_PROBLEMS:,} more files; see rejected_rows"]
    return Load(
        files=len(files),
        files_read=sum(file.parsed is not None for file in files),
        rows=rebuilt[0] if rebuilt else snapshot.row_count(feed),
        changed=bool(rebuilt),
        problems=tuple(problems),
        notes=(*notes, *_warnings(files)),
    )


def _rejected_rows(folder: Folder, snapshot: Snapshot, feed: Feed, settings: Settings) -> list[Part]:
    judged = {name: (file.faults, file) for name, file in folder.files.items() if file.faults is not None}
    before = own_rows(snapshot, REJECTED_ROWS, feed)
    frames = [before.filter(~pl.col("source_file").is_in([*judged, *folder.removed]))]
    frames += [
        faults.select(FAULTS.names())
        .head(settings.reading.max_recorded_rows)
        .with_columns(feed=pl.lit(feed.name), source_file=pl.lit(name), file_rejected=not file.accepted)
        for name, (faults, file) in judged.items()
        if faults.height
    ]
    rows = pl.concat(frames, how="diagonal")
    return [] if rows.equals(before) else [Part(REJECTED_ROWS, rows, feed.name)]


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
