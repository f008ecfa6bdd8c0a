"""``creditmill demo``."""

from pathlib import Path
from typing import Annotated

import typer

from assets.core.progress import say
from assets.core.settings import load_settings
from assets.core.workspace import open_workspace
from orchestration.cli.options import WorkspaceOption
from orchestration.cli.run import pipeline_for
from warehouse.errors import UsageError
from warehouse.settings import SETTINGS_FILE


def demo(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="creditmill-demo by default.")
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Make a workspace of simulated data, run it, and show the headline results."""
    from assets.core import demo_world as world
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
    with pipeline_for(opened, "backfill", world.FIRST_RUN, world.AS_OF) as pipeline:
        pipeline.run()
    print(headlines(opened, folder))
