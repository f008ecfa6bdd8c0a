"""The commands that read the warehouse."""

import csv as csv_format
import shutil
import sys
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

import typer

from assets.core.progress import progress, say
from orchestration.cli.options import CsvOption, WorkspaceOption, announced, date_option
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
    with answered(announced(workspace).store, query, at) as result:
        if not csv:
            result.show(max_rows=_ROWS_SHOWN, max_width=shutil.get_terminal_size((200, 0)).columns)
            return
        writer = csv_format.writer(sys.stdout, lineterminator="\n")
        writer.writerow(result.columns)
        writer.writerows(result.select("COLUMNS(*)::VARCHAR").iter_rows())


def export(
    file: Path,
    table: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this table or view; may be repeated.")
    ] = None,
    latest: Annotated[
        bool, typer.Option("--latest", help="Only the newest partition of each result.")
    ] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Write a self-contained .duckdb or .xlsx file."""
    from warehouse.export import export as export_warehouse

    export_warehouse(announced(workspace).store, file, table or (), latest, progress("rows exported"))
    say(f"Wrote {file}.")


def report(
    as_of: Annotated[
        date | None, date_option("--as-of", "Show nothing later; the newest results by default.")
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Write the HTML report, and print its path."""
    from assets.report.write import write_report

    print(write_report(announced(workspace), as_of))
