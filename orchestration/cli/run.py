"""The commands that run the assets."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from assets.core.progress import say
from assets.core.workspace import Workspace, open_workspace
from orchestration.cli.options import ForceOption, OnlyOption, WorkspaceOption, date_option
from warehouse.errors import UsageError

if TYPE_CHECKING:
    from orchestration.night import Night


def run(
    as_of: Annotated[date | None, date_option("--as-of", "The day to run as of; today by default.")] = None,
    only: OnlyOption = None,
    force: ForceOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Load the inbox, and publish the day's and the latest month end's results."""
    opened = open_workspace(workspace)
    day = as_of or opened.settings.schedule.today()
    with night_of(opened, "run", day, day, only or ()) as night:
        night.run(force=force)


def backfill(
    first: Annotated[date, date_option("--from", "The first day.")],
    last: Annotated[date, date_option("--to", "The last day.")],
    only: OnlyOption = None,
    force: ForceOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Publish what nightly runs over a range of days would. Run it again to resume."""
    if first > last:
        raise UsageError(f"--from {first} is after --to {last}")
    with night_of(open_workspace(workspace), "backfill", first, last, only or ()) as night:
        night.run(force=force)


@contextmanager
def night_of(
    workspace: Workspace, command: str, first: date, last: date, families: Sequence[str] = ()
) -> Iterator["Night"]:
    """A run in the workspace's own Dagster instance. The command exits 1 if any part of it fails."""
    from orchestration.instance import open_instance
    from orchestration.night import Night

    if workspace.settings.workspace.simulated:
        say("This workspace holds simulated data.")
    with open_instance(workspace) as instance:
        night = Night(workspace, instance, command, first, last, families)
        yield night
    if night.failures:
        say(f"The {command} failed for {', '.join(failure.split(':')[0] for failure in night.failures)}.")
        raise typer.Exit(1)
