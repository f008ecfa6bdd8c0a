from assets.core import registry
from assets.core.workspace import open_workspace
from warehouse.pulls import pull_feed

QUICK = "[pulls]\nattempts = 3\nwait_seconds = 0\n"


def pull(mill):
    """Pull and load. Gives what was said."""
    workspace, said = open_workspace(mill.root), []
    for feed in registry.feeds():
        pull_feed(workspace.store, feed, workspace.settings, said.append)
    mill.load()
    return "\n".join(said)


def inbox(mill):
    """Every file, hidden ones too, with its bytes and its time."""
    files = (path for path in (mill.root / "inbox").rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_ctime_ns) for path in files}


def series(mill):
    return mill.sql("SELECT series, date::VARCHAR, value FROM market_series ORDER BY ALL").rows()
