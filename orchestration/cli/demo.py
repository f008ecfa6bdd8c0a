"""``creditmill demo``."""

from pathlib import Path
from typing import Annotated

import typer

from assets.core.progress import say
from assets.core.workspace import open_workspace
from orchestration.cli.options import WorkspaceOption
from orchestration.cli.run import night_of
from warehouse.errors import UsageError
from warehouse.settings import SETTINGS_FILE, load_settings


def demo(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="creditmill-demo by default.")
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Make a workspace of simulated data, run it, and show the headline results."""
    from orchestration.demo import world
    from orchestration.demo.build import write_demo
    from orchestration.demo.headlines import headlines

    folder = folder or workspace or Path("creditmill-demo")
    is_demo = (folder / SETTINGS_FILE).is_file() and load_settings(folder).workspace.simulated
    if not is_demo and folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise UsageError(
            f"{folder} is not empty, and simulated data is never mixed with yours; name a new folder"
        )
    say(f"Making a workspace of simulated data in {folder}.")
    write_demo(folder)
    opened = open_workspace(folder)
    with night_of(opened, "backfill", world.FIRST_RUN, world.AS_OF) as night:
        night.run()
    print(headlines(opened, folder))
