"""Options that several commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from assets.core import registry
from assets.core.progress import say
from assets.core.workspace import Workspace, open_workspace


def announced(folder: Path | None, *, mend: bool = False) -> Workspace:
    """Open a command's workspace, and say so if its data is simulated."""
    workspace = open_workspace(folder, mend=mend)
    if workspace.store.simulated:
        say("This workspace holds simulated data.")
    return workspace


def date_option(name: str, text: str) -> Any:
    def parse(value: str) -> date:
        try:
            return date.fromisoformat(value)
        except ValueError:
            raise typer.BadParameter(f"{value!r} is not a date; write it as YYYY-MM-DD") from None

    return typer.Option(name, parser=parse, metavar="DATE", help=text)


def _families(names: list[str] | None) -> list[str]:
    families = [part.strip().replace("_", "-") for name in names or [] for part in name.split(",")]
    if unknown := [name for name in families if name not in registry.families()]:
        raise typer.BadParameter(
            f"{unknown[0]!r} is not a family; choose from {', '.join(registry.families())}"
        )
    return families


WorkspaceOption = Annotated[
    Path | None,
    typer.Option(
        "--workspace", metavar="DIR", help="The workspace; else CREDITMILL_WORKSPACE, else this folder."
    ),
]
OnlyOption = Annotated[
    list[str] | None,
    typer.Option(
        "--only",
        metavar="FAMILY",
        callback=_families,
        help=f"One of {', '.join(registry.families())}; may be repeated.",
    ),
]
ForceOption = Annotated[bool, typer.Option("--force", help="Compute unchanged partitions again.")]
CsvOption = Annotated[bool, typer.Option("--csv", help="Print every row, as CSV.")]
