"""``creditmill init``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from assets.core import registry
from assets.core.settings import AllSettings
from assets.core.workspace import open_workspace
from orchestration.cli.text import program
from warehouse.errors import UsageError
from warehouse.settings import SETTINGS_FILE
from warehouse.settings.describe import commented_file, init_values


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make an empty workspace, with commented settings and a header template for each feed."""
    if (folder / SETTINGS_FILE).exists():
        raise UsageError(f"{folder} is a workspace already; nothing was changed")
    # Templates stay out of the inbox, where a file with only a header says that there were no events.
    (folder / "templates").mkdir(parents=True, exist_ok=True)
    for feed in registry.feeds():
        (folder / "inbox" / feed.name).mkdir(parents=True, exist_ok=True)
        header = ",".join(column.name for column in feed.own_columns)
        (folder / "templates" / f"{feed.name}.csv").write_text(header + "\n", encoding="utf-8")
    settings = commented_file(AllSettings, init_values(AllSettings))
    (folder / SETTINGS_FILE).write_text(settings, encoding="utf-8")
    open_workspace(folder)
    print(
        f"Made the workspace {folder}. Next:\n"
        f"  1. Put your files in {folder / 'inbox'}/<feed>/. Their columns are in {folder / 'templates'}.\n"
        f"  2. Look over {folder / SETTINGS_FILE}, calendar.start above all.\n"
        f"  3. {program()} run --as-of YYYY-MM-DD --workspace {shlex.quote(str(folder))}"
    )
