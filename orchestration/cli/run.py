"""The commands that run the assets."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from assets.core.health import latest_partition
from assets.core.progress import say
from assets.core.workspace import Workspace, workspace_folder
from orchestration.cli.options import ForceOption, OnlyOption, WorkspaceOption, announced, date_option
from warehouse.errors import UsageError

if TYPE_CHECKING:
    from orchestration.pipeline import Pipeline


def run(
    as_of: Annotated[date | None, date_option("--as-of", "The day to run as of; today by default.")] = None,
    only: OnlyOption = None,
    force: ForceOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Load the inbox, and publish the day's and the latest month end's results."""
    opened = _opened_for("run", workspace)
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
    with pipeline_for(_opened_for("backfill", workspace), "backfill", first, last, only or ()) as pipeline:
        pipeline.run(force=force)


def refresh(
    first: Annotated[date | None, date_option("--from", "Leave earlier partitions as they are.")] = None,
    only: OnlyOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Load the inbox, and compute the stale partitions again."""
    opened = _opened_for("refresh", workspace)
    start = first or opened.settings.calendar.start
    last = min(max(latest_partition(opened) or start, start), opened.settings.last_day())
    with pipeline_for(opened, "refresh", start, last, only or ()) as pipeline:
        pipeline.refresh()


def _opened_for(command: str, folder: Path | None) -> Workspace:
    with _reported_early(workspace_folder(folder), command):
        return announced(folder, mend=True)


@contextmanager
def _reported_early(root: Path, command: str) -> Iterator[None]:
    """A failure that comes before the run can keep its own record."""
    try:
        yield
    except UsageError:
        raise
    except Exception as error:
        from orchestration.journal import report_failure_to_begin

        report_failure_to_begin(root, command, str(error))
        raise


@contextmanager
def pipeline_for(
    workspace: Workspace, command: str, first: date, last: date, families: Sequence[str] = ()
) -> Iterator["Pipeline"]:
    """A run in the workspace's own Dagster instance. The command exits 1 if any part of it fails."""
    from orchestration.instance import open_instance
    from orchestration.pipeline import Pipeline

    with ExitStack() as stack:
        with _reported_early(workspace.root, command):
            instance = stack.enter_context(open_instance(workspace))
        pipeline = Pipeline(workspace, instance, command, first, last, families)
        yield pipeline
    if failures := pipeline.journal.failures:
        say(f"The {command} failed for {', '.join(dict.fromkeys(line.split(':')[0] for line in failures))}.")
        raise typer.Exit(1)
