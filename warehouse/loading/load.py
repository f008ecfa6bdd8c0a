"""Load one feed."""

import hashlib
from dataclasses import dataclass

import polars as pl

from warehouse.feed import Feed, FeedRule
from warehouse.loading.inbox import feed_files, stamp
from warehouse.reading import read_file
from warehouse.settings import Settings
from warehouse.store import Part, Store
from warehouse.store.records import LOADS
from warehouse.version import PRODUCT_VERSION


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
        files = feed_files(store.root, feed.name)
        before = snapshot.records(LOADS).filter(pl.col("feed") == feed.name, pl.col("status") != "removed")
        stamps = {name: stamp(path) for name, path in files.items()}
        if stamps == dict(before.select("file", "stamp").rows()) and (before["status"] == "loaded").all():
            return Load(len(files), 0, int(snapshot.files(feed)["row_count"].sum()), changed=False)
        readings = {name: read_file(path, feed, settings, name) for name, path in files.items()}
        problems = [problem for reading in readings.values() for problem in reading.problems]
        rows = pl.concat([feed.empty(), *(r.rows for r in readings.values())], how="diagonal")
        rows = rows.unique(feed.key, keep="last", maintain_order=True)
        others = {t.name: snapshot.read(t) for t in store.tables if t.name in feed.needs}
        for rule in feed.rules:
            if not problems and isinstance(rule, FeedRule) and set(rule.needs) <= snapshot.present_feeds():
                problems += [
                    f"{row['source_file']}, row {row['source_row']}, column {rule.column}: "
                    f"{row[rule.column]!r} {rule.reason}"
                    for row in rule.offenders(rows, others, settings).head(5).to_dicts()
                ]
        common = {"feed": feed.name, "run_id": run_id, "product_version": PRODUCT_VERSION}
        digests = {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in files.items()}
        records = [
            {**common, "file": name, "status": "rejected" if problems else "loaded", "stamp": stamps[name]}
            | {"sha256": digests[name], "loaded_sha256": digests[name], "row_count": reading.rows.height}
            for name, reading in readings.items()
        ] + [
            {**common, "file": n, "status": "removed", "row_count": 0}
            for n in before["file"]
            if n not in files
        ]
        store.publish([] if problems else [Part(feed, rows)], {LOADS: LOADS.frame(list(records))})
        return Load(len(files), len(files), rows.height, changed=not problems, problems=tuple(problems))
