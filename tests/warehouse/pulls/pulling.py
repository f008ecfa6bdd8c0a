"""Pulls without a warehouse, which takes longer to make than most of them take."""

import polars as pl

from assets.bonds.feeds import MARKET_SERIES
from assets.core import registry
from assets.core.workspace import unopened_workspace
from warehouse.loading.alone import read_alone
from warehouse.loading.inbox import feed_files
from warehouse.pulls import pull_feed

QUICK = "[pulls]\nattempts = 3\nwait_seconds = 0\n"


def pull(mill):
    """Gives what was said."""
    workspace, said = unopened_workspace(mill.root), []
    for feed in registry.feeds():
        pull_feed(workspace.store, feed, workspace.settings, said.append)
    return "\n".join(said)


def inbox(mill):
    """Every file, hidden ones too, with its bytes and its time."""
    files = (path for path in (mill.root / "inbox").rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_ctime_ns) for path in files}


def series(mill):
    """The rows that a load would read from the inbox."""
    settings, files = unopened_workspace(mill.root).settings, feed_files(mill.root, MARKET_SERIES.name)
    readings = [read_alone(path, MARKET_SERIES, settings, name) for name, path in files.items()]
    assert not any(parsed.rejected for parsed, _, _ in readings)
    rows = pl.concat(rows for _, rows, _ in readings)
    return sorted(rows.select("series", pl.col("date").cast(pl.String), "value").rows())
