"""``creditmill check``."""

import difflib
import sys
import tempfile
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import polars as pl
import typer

from assets.core import registry
from assets.core.progress import say
from assets.core.settings import AllSettings, load_settings
from assets.core.workspace import workspace_folder
from orchestration.cli.options import CsvOption, WorkspaceOption
from warehouse.errors import CreditmillError, UsageError
from warehouse.feed import SOURCE, Feed
from warehouse.loading.alone import read_alone
from warehouse.loading.inbox import feed_files
from warehouse.pulls import pull_into
from warehouse.reading.faults import describe
from warehouse.settings import SETTINGS_FILE, Settings
from warehouse.settings.pulls import PullSettings


def check(
    feed: Annotated[str, typer.Argument(help="The feed that the file is for, such as ratings.")],
    file: Annotated[Path, typer.Argument(help="The file to read or, with --pull, the pull's name.")],
    csv: CsvOption = False,
    pull: Annotated[
        bool, typer.Option("--pull", help="Try a pull of the settings instead of a file.")
    ] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Read and validate one file or pull, storing nothing, and say how it was read."""
    declared = _feed_named(feed)
    if not (pull or file.is_file() or file.is_symlink()):
        raise UsageError(f"{file} is not a file")
    root = _workspace_of(file, workspace)
    settings = load_settings(root) if root else AllSettings()
    if not pull:
        _check_files({_name_in_inbox(file, declared): file}, declared, root, settings, csv=csv, pulled=False)
        return
    names = [name for name, each in settings[PullSettings].named.items() if each.feed == declared.name]
    if not root or str(file) not in names:
        raise UsageError(
            f"{declared.name} has no pull named {file}; its pulls are: {', '.join(names) or 'none'}"
        )
    with tempfile.TemporaryDirectory(prefix="creditmill-") as scratch:
        pull_into(Path(scratch, "inbox", declared.name), str(file), root, settings, say, nullcontext())
        _check_files(feed_files(Path(scratch), declared.name), declared, root, settings, csv=csv, pulled=True)


def _check_files(
    files: Mapping[str, Path], feed: Feed, root: Path | None, settings: Settings, *, csv: bool, pulled: bool
) -> None:
    """Each file by itself. ``files`` are keyed by their names under the feed's folder."""
    frames, rejections = [], []
    for name, path in files.items():
        parsed, rows, notes = read_alone(path, feed, settings, name)
        lines = [f"{name if pulled else path} as {feed.name}"]
        lines += [*([f"settings: {root / SETTINGS_FILE}"] if root else []), *parsed.account()]
        faults = describe(parsed.reader.name, parsed.faults)
        if parsed.rejected:
            rejections.append("the file is rejected\n" + "\n".join(faults))
        else:
            lines += [*(f"tolerated: {fault}" for fault in faults), *(f"note: {note}" for note in notes)]
        (say if csv else print)("\n  ".join(lines))
        frames += [rows] if csv else []
    if rejections:
        raise CreditmillError("\n".join(rejections))
    if frames:
        rows = pl.concat(frames, how="diagonal").drop(column.name for column in SOURCE).sort(feed.key)
        sys.stdout.write(rows.write_csv())


def _feed_named(name: str) -> Feed:
    feeds = {feed.name: feed for feed in registry.feeds()}
    if feed := feeds.get(name.lower().replace("-", "_")):
        return feed
    near = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name, feeds, n=1))
    raise UsageError(f"{name!r} is not a feed; choose from {', '.join(sorted(feeds))}.{near}")


def _workspace_of(file: Path, given: Path | None) -> Path | None:
    """The workspace named or current, else the one in whose inbox the file lies."""
    inboxes = [folder.parent for folder in file.absolute().parents if folder.name == "inbox"]
    folders = [workspace_folder(given), *([] if given else inboxes)]
    root = next((folder for folder in folders if (folder / SETTINGS_FILE).is_file()), None)
    if given and not root:
        raise UsageError(f"{given} is not a workspace: it has no {SETTINGS_FILE}")
    return root


def _name_in_inbox(file: Path, feed: Feed) -> str:
    _, inbox, name = file.absolute().as_posix().rpartition(f"/inbox/{feed.name}/")
    return name if inbox else file.name
