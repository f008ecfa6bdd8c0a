"""The commands that read the warehouse."""

import csv as csv_format
import shutil
import sys
from datetime import UTC, datetime
from typing import Annotated

import typer

from assets.core.progress import say
from assets.core.workspace import open_workspace
from orchestration.cli.options import CsvOption, WorkspaceOption
from warehouse.query import answered

_ROWS_SHOWN = 200


def _utc_time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a time; write it as YYYY-MM-DD HH:MM:SS") from None
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def sql(
    query: str,
    csv: CsvOption = False,
    at: Annotated[
        datetime | None,
        typer.Option(
            parser=_utc_time, metavar="TIME", help="Query what was published at this time (UTC by default)."
        ),
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Run a read-only query."""
    store = open_workspace(workspace).store
    if store.simulated:
        say("This workspace holds simulated data.")
    with answered(store, query, at) as result:
        if not csv:
            result.show(max_rows=_ROWS_SHOWN, max_width=shutil.get_terminal_size((200, 0)).columns)
            return
        writer = csv_format.writer(sys.stdout, lineterminator="\n")
        writer.writerow(result.columns)
        writer.writerows(result.select("COLUMNS(*)::VARCHAR").iter_rows())
