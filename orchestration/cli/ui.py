"""``creditmill ui``."""

from typing import Annotated

import typer

from orchestration.cli.options import WorkspaceOption, announced

_HOST = "127.0.0.1"


def ui(
    port: Annotated[int, typer.Option(min=1, max=65535, help=f"The port, on {_HOST}.")] = 3000,
    workspace: WorkspaceOption = None,
) -> None:
    """Start the Dagster UI and daemon, with the nightly schedule on."""
    from orchestration.service.serve import serve

    serve(announced(workspace), _HOST, port)
