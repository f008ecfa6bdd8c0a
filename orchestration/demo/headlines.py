"""What the demo prints when it has run."""

import shlex
from pathlib import Path

from assets.core import registry
from assets.core.demo_world import AS_OF, FIRST_RUN, Headline, Suggestion
from assets.core.workspace import Workspace
from orchestration.cli.text import aligned, program


def headlines(workspace: Workspace, folder: Path) -> str:
    blocks = [f"\nSIMULATED DATA, as of {AS_OF}"]
    with workspace.store.connect() as connection:
        for headline in registry.declared(Headline, "demo"):
            result = connection.sql(headline.query)
            blocks.append(f"{headline.title}\n{aligned(result.columns, result.fetchall(), indent='  ')}")
    command, where = program(), f"--workspace {shlex.quote(str(folder))}"
    queries = "".join(
        f'  {command} sql "{each.query}" {where}\n' for each in registry.declared(Suggestion, "demo")
    )
    blocks.append(
        "Try next:\n"
        f"  open {folder / 'reports' / 'latest.html'} in a browser\n"
        f"{queries}"
        f"  {command} status {where}\n"
        f"  {command} backfill --from {FIRST_RUN.replace(month=6, day=30)} --to {AS_OF} {where}\n"
        f"  {command} ui {where}\n"
        f"  {command} init my-workspace"
    )
    return "\n\n".join(blocks)
