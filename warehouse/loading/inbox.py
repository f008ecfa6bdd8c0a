"""The files that users have dropped in the inbox."""

import difflib
import os
from collections.abc import Collection, Iterator
from pathlib import Path

from warehouse.errors import CreditmillError
from warehouse.reading.formats import is_ignored
from warehouse.settings import Settings

# The name that a feed's own folder goes by when it cannot be listed.
WHOLE_FOLDER = "."


def feed_files(root: Path, feed: str) -> dict[str, Path]:
    """The feed's files by their names under its folder, without hidden files and Office lock files.

    A broken link and a folder that cannot be listed are among them, so that neither passes for absent.
    """
    return files_under(root / "inbox" / feed)


def require_inbox(root: Path) -> None:
    if not (root / "inbox").is_dir():  # as on a share that is not mounted
        raise CreditmillError("the workspace's inbox folder is missing, so nothing was changed; put it back")


def files_under(folder: Path) -> dict[str, Path]:
    try:
        folder.lstat()
    except FileNotFoundError:
        if folder.parent.exists() or not folder.parent.is_symlink():
            return {}
    except OSError:
        pass
    return dict(sorted(_walk(folder, "", frozenset())))


def _walk(folder: Path, prefix: str, above: frozenset[Path]) -> Iterator[tuple[str, Path]]:
    try:
        entries = list(os.scandir(folder))
        real = folder.resolve()
    except OSError:
        yield prefix[:-1] or WHOLE_FOLDER, folder
        return
    if real in above:
        return
    for entry in entries:
        if not is_ignored(entry.name):
            name = prefix + os.fsencode(entry.name).decode(errors="backslashreplace")
            if _is_folder(entry):
                yield from _walk(folder / entry.name, f"{name}/", above | {real})
            else:
                yield name, folder / entry.name


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:
        return False


def stamp(path: Path) -> str:
    """Changes whenever the file is written, even if its modification time is then set back."""
    try:
        stat = path.stat()
    except OSError as error:
        return f"unreadable:{error.errno}"
    return f"{stat.st_size}:{stat.st_mtime_ns}:{stat.st_ctime_ns}"


def inbox_warnings(root: Path, feeds: Collection[str], settings: Settings) -> list[str]:
    """What lies in the inbox outside every feed's folder, and reading settings that name no feed."""

    def hint(name: str) -> str:
        near = difflib.get_close_matches(name.lower(), feeds, n=1)
        return f"; did you mean {near[0]}?" if near else ""

    inbox, warnings = root / "inbox", []
    for name, path in _entries(inbox):
        if name not in feeds and os.path.isdir(path):  # noqa: PTH112 - it never raises
            warnings.append(f"inbox/{name}/ is the folder of no feed, so it is not read{hint(name)}")
        elif name not in feeds and not name.lower().startswith("readme"):
            warnings.append(f"inbox/{name} is not read; move it into its feed's folder{hint(path.stem)}")
    named = [*settings.reading.tolerated_share, *(s.feed for s in settings.reading.sources if s.feed)]
    return warnings + [f"[reading] names {n!r}, which is no feed{hint(n)}" for n in named if n not in feeds]


def _entries(folder: Path) -> list[tuple[str, Path]]:
    try:
        return sorted((path.name, path) for path in folder.iterdir() if not is_ignored(path.name))
    except OSError:
        return []
