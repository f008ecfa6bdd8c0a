"""The commands that guard against loss: accept, verify, repair and backup."""

import uuid
from collections.abc import Sequence
from pathlib import Path
from textwrap import indent
from typing import Annotated

import typer

from assets.core import registry
from assets.core.progress import say
from assets.core.workspace import unopened_workspace
from orchestration.cli.options import WorkspaceOption, announced
from orchestration.dagster_files import dagster_faults, set_dagster_aside
from warehouse.errors import CreditmillError, UsageError
from warehouse.loading import archive, load_feed
from warehouse.loading.inbox import require_inbox
from warehouse.settings import SETTINGS_FILE
from warehouse.store.backup import back_up
from warehouse.store.checksums import REMEDY


def accept(
    feeds: Annotated[list[str], typer.Argument(metavar="FEED...", help="The feeds that are held back.")],
    workspace: WorkspaceOption = None,
) -> None:
    """Load a feed that was held back for removing or changing too many stored rows."""
    known = {feed.name: feed for feed in registry.feeds()}
    if unknown := [name for name in feeds if name not in known]:
        raise UsageError(f"{unknown[0]!r} is not a feed; choose from {', '.join(sorted(known))}")
    opened, problems = announced(workspace), []
    require_inbox(opened.root)
    for name in (name for name in known if name in feeds):
        done = load_feed(
            opened.store, known[name], opened.settings, f"accept-{uuid.uuid4()}", wait=True, accept=True
        )
        if done.is_held:
            problems.append(f"{name}: its files have changed since it was held, so look again")
        else:
            say(f"{name}: {done.rows:,} rows; the load {done.changes.summary or 'changes no stored row'}")
        problems += done.problems
    if problems:
        raise CreditmillError("\n".join(problems))
    say("Run again to bring the results up to date.")


def verify(workspace: WorkspaceOption = None) -> None:
    """Hold every stored file against its checksum, and exit 1 on any damage."""
    from assets.core.repair import faults

    store = unopened_workspace(workspace).store
    found = faults(store) + dagster_faults(store.root)
    _show(f"Damaged; {REMEDY}:", found)
    if found:
        raise typer.Exit(1)
    print("Nothing is damaged.")


def repair(
    backup: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="DIR", help="A backup to take sound files from; may be repeated."),
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Restore what is damaged, say what could not be, and exit 1 if any damage is left."""
    from assets.core import repair as repairing

    for folder in backup or ():
        if not (folder / SETTINGS_FILE).is_file():
            raise UsageError(f"{folder} is not a backup: it has no {SETTINGS_FILE}")
    unopened = unopened_workspace(workspace)
    repairs = repairing.repair(unopened, backup or ())
    if found := dagster_faults(unopened.root):
        repairs.lost.append(f"{set_dagster_aside(unopened.root)} ({found[0]})")
    left = repairing.faults(unopened.store)
    _show("Restored:", repairs.restored)
    _show("Could not restore:", repairs.lost)
    _show("Still damaged:", left)
    if left:
        raise typer.Exit(1)
    print("Nothing is damaged now." if repairs.restored or repairs.lost else "Nothing is damaged.")


def backup(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    workspace: WorkspaceOption = None,
) -> None:
    """Make a consistent copy of the workspace, even while runs write."""
    copy = back_up(announced(workspace).store, folder, [SETTINGS_FILE, "inbox", archive.FOLDER, "templates"])
    say(f"Backed up to {copy.root}, which is itself a workspace.")
    if lost := archive.damaged_versions(copy.snapshot()):
        raise CreditmillError("\n".join([f"the copy has the workspace's damage; {REMEDY}", *lost]))


def _show(heading: str, lines: Sequence[str]) -> None:
    if lines:
        print(heading, indent("\n".join(lines), "  "), sep="\n")
