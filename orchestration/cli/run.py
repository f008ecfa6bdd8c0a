"""The commands that run the assets."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from assets.core.health import latest_partition
from assets.core.progress import say
from assets.core.workspace import Workspace
from orchestration.cli.options import ForceOption, OnlyOption, WorkspaceOption, announced, date_option
from warehouse.errors import CreditmillError

if TYPE_CHECKING:
    from orchestration.pipeline import Pipeline


def run(
    as_of: Annotated[date | None, date_option("--as-of", "The day to run as of; today by default.")] = None,
    only: OnlyOption = None,
    force: ForceOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Load the inbox, and publish the day's and the latest month end's results."""
    opened = announced(workspace)
    day = as_of or opened.settings.last_day()
    with pipeline_for(opened, "run", day, day, only or ()) as pipeline:
        pipeline.run(force=force)


def backfill(
    first: Annotated[date, date_option("--from", "The first day.")],
    last: Annotated[date, date_option("--to", "The last day.")],
    only: OnlyOption = None,
    force: ForceOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Publish what nightly runs over a range of days would. Run it again to resume."""
    with pipeline_for(announced(workspace), "backfill", first, last, only or ()) as pipeline:
        pipeline.run(force=force)


def refresh(
    first: Annotated[date | None, date_option("--from", "Leave earlier partitions as they are.")] = None,
    only: OnlyOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Load the inbox, and compute the stale partitions again."""
    opened = announced(workspace)
    start = first or opened.settings.calendar.start
    last = min(max(latest_partition(opened) or start, start), opened.settings.last_day())
    with pipeline_for(opened, "refresh", start, last, only or ()) as pipeline:
        pipeline.refresh()


@contextmanager
def pipeline_for(
    workspace: Workspace, command: str, first: date, last: date, families: Sequence[str] = ()
) -> Iterator["Pipeline"]:
    """A run in the workspace's own Dagster instance. The command exits 1 if any part of it fails."""
    from orchestration.instance import open_instance
    from orchestration.notice import send_failure_notice
    from orchestration.pipeline import Pipeline

    with ExitStack() as stack:
        try:
            instance = stack.enter_context(open_instance(workspace))
        except (CreditmillError, OSError) as error:  # too early for the run to report it itself
            send_failure_notice(workspace, "", f"the {command} as of {last}", [str(error)])
            raise
        pipeline = Pipeline(workspace, instance, command, first, last, families)
        yield pipeline
    if failures := pipeline.journal.failures:
        say(f"The {command} failed for {', '.join(dict.fromkeys(line.split(':')[0] for line in failures))}.")
        raise typer.Exit(1)
