"""The ``creditmill`` command. Each command imports what it needs itself, so that queries start at once."""

import gc
import io
import sys
from typing import Annotated

import typer

from assets.core.progress import say
from orchestration.cli import check, demo, init, query, recovery, run, status, ui
from warehouse.errors import CreditmillError, UsageError
from warehouse.version import PRODUCT_VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    demo.demo,
    init.init,
    run.run,
    run.backfill,
    run.refresh,
    check.check,
    query.sql,
    status.status,
    query.report,
    query.export,
    recovery.accept,
    recovery.verify,
    recovery.repair,
    recovery.backup,
    ui.ui,
):
    app.command(short_help=command.__doc__)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"creditmill {PRODUCT_VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A nightly credit-risk warehouse."""


def main() -> None:
    gc.set_threshold(50_000)  # importing Dagster otherwise spends much of its time collecting nothing
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="creditmill")
    except (CreditmillError, OSError) as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    finally:
        gc.freeze()  # or Python would search all of Dagster's objects for garbage as it ends
