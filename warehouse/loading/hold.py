"""A load that is past the limit waits for the user. Meanwhile its files stand as rejected in ``loads``."""

from warehouse.feed import Feed
from warehouse.loading.archive import KEPT
from warehouse.loading.files import File, Record
from warehouse.loading.folder import Folder

# The read_with of a held file. It matches no way of reading, so the next load judges the file again.
_HELD = "held"


def message(feed: Feed, alarm: str) -> str:
    return (
        f"held back, because {alarm}. Put the files right, or if this is meant, run "
        f"`creditmill accept {feed.name}`. For a file that is overwritten with new rows each time, set "
        "accumulate = true under [[reading.sources]] in creditmill.toml"
    )


def records(folder: Folder, text: str) -> list[Record]:
    """The files that the load would take in or remove. What is loaded of them stays."""
    return [
        {
            "file": name,
            "status": "rejected",
            "sha256": sha256,
            "loaded_sha256": before.get("loaded_sha256"),
            "read_with": KEPT * File.is_kept(before) + _HELD,
            "row_count": before.get("row_count", 0),
            "message": text,
        }
        for name, sha256 in _pending(folder).items()
        for before in [folder.before.get(name, {})]
    ]


def is_as_held(folder: Folder) -> bool:
    """Whether the user has been told of just these files. Consent covers none that arrived since."""
    held = {name: record["sha256"] for name, record in folder.before.items() if _is_held(record)}
    return not held or _pending(folder).items() <= held.items()


def _pending(folder: Folder) -> dict[str, str | None]:
    return {name: folder.files[name].sha256 for name in folder.accepted} | dict.fromkeys(folder.removed)


def _is_held(record: Record) -> bool:
    return (record["read_with"] or "").endswith(_HELD)
