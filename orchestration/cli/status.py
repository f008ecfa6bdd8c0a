"""``creditmill status``."""

from collections.abc import Iterator, Sequence
from textwrap import indent
from typing import Annotated

import typer

from assets.core.health import Health, health_once_loaded, spans
from orchestration.cli.options import WorkspaceOption, announced
from orchestration.cli.text import aligned


def status(
    check: Annotated[
        bool, typer.Option("--check", help="Exit 1 on a failed run, a rejected file or a stale partition.")
    ] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Show freshness, failures, warnings and stale partitions, taking the inbox as it is now."""
    state, waiting = health_once_loaded(announced(workspace))
    print("\n\n".join(_sections(state, waiting)))
    if check and not state.sound:
        raise typer.Exit(1)


def _sections(state: Health, waiting: Sequence[str]) -> Iterator[str]:
    if run := state.last_run:
        began = f"{run['started_at']:%Y-%m-%d %H:%M} UTC"
        headline = f"Last run: {run['status']} ({run['command']} as of {run['last_day']}, started {began})"
        yield "\n".join([headline, *indent(state.run_message, "  ").splitlines()])
    else:
        yield "Last run: none yet"
    if state.rejected.height:
        files = state.rejected.select("feed", "file", "message").rows()
        yield "Rejected files, which hold back the results that read them:\n" + "\n".join(
            f"  {feed}/{file}\n{indent(message or '', '    ')}" for feed, file, message in files
        )
    if state.feeds:
        rows = [
            (f.name, f.files, f.rows, f.newest, "changes to load" * (f.name in waiting)) for f in state.feeds
        ]
        yield aligned(("feed", "files", "rows", "newest", ""), rows)
    yield aligned(
        ("result", "partitions", "latest", ""),
        [(a.step.name, a.partitions, a.latest, a.lacking and f"needs {a.lacking}") for a in state.assets],
    )
    if state.warnings.height:
        warnings = state.warnings.select("asset", "check_name", "message").rows()
        yield "Warnings:\n" + "\n".join(f"  {asset} ({name}): {message}" for asset, name, message in warnings)
    yield "\n".join(_stale(state))


def _stale(state: Health) -> Iterator[str]:
    stale = [asset for asset in state.assets if asset.stale]
    yield (
        "Stale partitions; `creditmill refresh` computes just these again:"
        if stale
        else "All partitions are current."
    )
    for asset in stale:
        runs = spans(asset.stale, daily=asset.step.daily)
        dates = ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
        yield f"  {asset.step.name} ({len(asset.stale):,}): {dates}"
