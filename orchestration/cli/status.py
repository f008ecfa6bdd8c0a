"""``creditmill status``."""

from collections.abc import Iterator, Mapping
from textwrap import indent
from typing import Annotated

import typer

from assets.core.alerts import listed
from assets.core.health import Health, health_once_loaded, message_of, spans
from assets.core.runs import Run, title
from orchestration.cli.options import WorkspaceOption, announced
from orchestration.cli.text import aligned
from warehouse.loading import Load
from warehouse.store.checksums import REMEDY


def status(
    check: Annotated[
        bool,
        typer.Option("--check", help="Exit 1 on a failed run, damage, a rejected file or a stale partition."),
    ] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Show freshness, failures, warnings and stale partitions, taking the inbox as it is now."""
    state, loads = health_once_loaded(announced(workspace))
    print("\n\n".join(_sections(state, loads)))
    if check and not state.sound:
        raise typer.Exit(1)


def _sections(state: Health, loads: Mapping[str, Load]) -> Iterator[str]:
    yield _run("Last run", state.last_run) if state.last_run else "Last run: none yet"
    if state.earlier_failure:
        yield _run("Before it", state.earlier_failure)
    if state.damage:
        yield f"Damaged; {REMEDY}:\n" + indent("\n".join(state.damage), "  ")
    if state.rejected.height:
        files = state.rejected.group_by("feed", "message", maintain_order=True).agg("file").rows()
        yield "Rejected files, which hold back the results that read them:\n" + "\n".join(
            f"  {listed([f'{feed}/{name}' for name in names])}\n{indent(message or '', '    ')}"
            for feed, message, names in files
        )
    if state.feeds:
        rows = [(f.name, f.files, f.rows, f.newest, _to_load(loads.get(f.name))) for f in state.feeds]
        yield aligned(("feed", "files", "rows", "newest", ""), rows)
    yield aligned(
        ("result", "partitions", "latest", ""),
        [(a.step.name, a.partitions, a.latest, a.lacking and f"needs {a.lacking}") for a in state.assets],
    )
    warnings = state.warnings.select("asset", "check_name", "message").rows()
    warnings += [(name, "next load", due.alarm) for name, due in loads.items() if due.alarm and due.changed]
    if warnings:
        yield "Warnings:\n" + "\n".join(f"  {asset} ({name}): {message}" for asset, name, message in warnings)
    yield "\n".join(_stale(state))


def _run(label: str, run: Run) -> str:
    headline = f"{label}: {run['status']} ({title(run)}, started {run['started_at']:%Y-%m-%d %H:%M} UTC)"
    return "\n".join([headline, *indent(message_of(run), "  ").splitlines()])


def _to_load(load: Load | None) -> str:
    if not (load and load.changed):
        return ""
    return "changes to load" + (f"; that {load.changes.summary}" if load.changes.summary else "")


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
