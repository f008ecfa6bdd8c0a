"""Keep a copy of a location's files in the inbox. Only new and changed files are downloaded."""

import filecmp
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from warehouse.errors import CreditmillError
from warehouse.loading.inbox import files_under
from warehouse.pulls.location import Location, RemoteFile, may_pass
from warehouse.pulls.task import PullTask
from warehouse.settings.pulls import FilePull
from warehouse.store.durable import replacing, sync

# In the pull's folder: the version at the source, and the size here, of each file that was copied.
_MANIFEST = ".pulled.json"

Manifest = dict[str, list[str | int | None]]


def pull_files(task: PullTask, pull: FilePull) -> str:
    """Says what was done."""
    folder = task.folder / task.name
    known, fetched = _manifest(folder), dict[str, RemoteFile]()
    try:
        listed = task.retried(lambda: _fetch(task, pull, known, fetched), may_pass)
    except FileNotFoundError as error:
        raise CreditmillError(f"not found: {error}; mend its url") from None
    except PermissionError as error:
        raise CreditmillError(
            f"access is refused ({error}); check its credentials and their rights"
        ) from None
    if not (listed or pull.allow_empty):
        raise CreditmillError(
            f"there are no files at {pull.url}; if that can be right, set allow_empty = true"
        )
    new = [name for name in fetched if name in listed]
    changed = [name for name in new if not _same(task.draft / name, folder / name)]
    present = files_under(folder)
    gone = [name for name, path in present.items() if name not in listed and path.is_file()]
    removed = gone if pull.remove_missing else []
    copied: Manifest = {name: [listed[name].version, (task.draft / name).stat().st_size] for name in new}
    with task.landing:
        for name in (*changed, *removed):
            if name in present and name not in known:  # it may be the user's own, and the only copy
                aside = present[name].rename(present[name].with_name(f".{present[name].name}.replaced"))
                task.tell(f"has no record of bringing {name}, so it is set aside as {aside.name}")
        _land(task.draft, folder, changed, removed)
        if copied or removed:
            _write_manifest(folder, {name: known[name] for name in known.keys() - removed} | copied)
    fate = "removed" if pull.remove_missing else "kept"
    missing = f"; {len(gone):,} that are not at the source are {fate}" if gone else ""
    return f"found {len(listed):,} files, of which {len(changed):,} are new or changed{missing}"


def _fetch(
    task: PullTask, pull: FilePull, known: Manifest, fetched: dict[str, RemoteFile]
) -> dict[str, RemoteFile]:
    """List the source and download what is due. ``fetched`` carries the downloads over to a retry."""
    location = Location(pull, task.root)
    listed, most = location.files(), task.settings.reading.max_file_mb

    def is_copied(name: str) -> bool:
        copy, version = task.folder / task.name / name, listed[name].version
        return bool(version) and copy.is_file() and known.get(name) == [version, copy.stat().st_size]

    def download(name: str) -> None:
        fetched.pop(name, None)
        if (listed[name].size or 0) > most * 1e6:
            raise CreditmillError(f"{name} is over reading.max_file_mb ({most:,g}); split it, or raise that")
        location.download(listed[name], task.draft / name)
        sync(task.draft / name)
        fetched[name] = listed[name]

    due = [name for name in listed if fetched.get(name) != listed[name] and not is_copied(name)]
    with ThreadPoolExecutor(location.threads) as pool:
        list(pool.map(download, due))
    return listed


def _land(draft: Path, folder: Path, changed: list[str], removed: list[str]) -> None:
    """A kill leaves only whole files, and the next run finishes the pull before it loads any."""
    for name in removed:
        (folder / name).unlink(missing_ok=True)
    for name in changed:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).replace(folder / name)
    for parent in {(folder / name).parent for name in (*changed, *removed)}:
        sync(parent)


def _same(draft: Path, copy: Path) -> bool:
    return copy.is_file() and filecmp.cmp(draft, copy, shallow=False)


def _manifest(folder: Path) -> Manifest:
    try:
        return json.loads((folder / _MANIFEST).read_bytes())
    except (FileNotFoundError, ValueError):  # as in a backup; every file is then downloaded and compared
        return {}


def _write_manifest(folder: Path, manifest: Manifest) -> None:
    with replacing(folder / _MANIFEST) as draft:
        draft.write_text(json.dumps(manifest, sort_keys=True), encoding="utf-8")
