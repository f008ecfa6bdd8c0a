"""``creditmill check``."""

import difflib
import sys
from pathlib import Path
from typing import Annotated

import typer

from assets.core import registry
from assets.core.progress import say
from assets.core.settings import AllSettings, load_settings
from assets.core.workspace import workspace_folder
from orchestration.cli.options import CsvOption, WorkspaceOption
from warehouse.errors import CreditmillError, UsageError
from warehouse.feed import SOURCE, Feed
from warehouse.loading.alone import read_alone
from warehouse.reading.faults import describe
from warehouse.settings import SETTINGS_FILE


def check(
    feed: Annotated[str, typer.Argument(help="The feed that the file is for, such as ratings.")],
    file: Annotated[Path, typer.Argument(help="The file to read.")],
    csv: CsvOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Read and validate one file, storing nothing, and say how it was read."""
    declared = _feed_named(feed)
    if not (file.is_file() or file.is_symlink()):
        raise UsageError(f"{file} is not a file")
    root = _workspace_of(file, workspace)
    settings = load_settings(root) if root else AllSettings()
    parsed, rows, notes = read_alone(file, declared, settings, _name_in_inbox(file, declared))
    lines = [f"{file} as {declared.name}", *([f"settings: {root / SETTINGS_FILE}"] if root else [])]
    lines += parsed.account()
    faults = describe(parsed.reader.name, parsed.faults)
    if not parsed.rejected:
        lines += [*(f"tolerated: {fault}" for fault in faults), *(f"note: {note}" for note in notes)]
    (say if csv else print)("\n  ".join(lines))
    if parsed.rejected:
        raise CreditmillError("the file is rejected\n" + "\n".join(faults))
    if csv:
        rows = rows.drop(column.name for column in SOURCE).sort(declared.key)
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
