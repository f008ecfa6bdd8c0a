"""``creditmill ui``."""

import glob
import os
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from assets.core.progress import say
from assets.core.workspace import WORKSPACE_VARIABLE
from orchestration.cli.options import WorkspaceOption, announced
from warehouse.errors import CreditmillError

_HOST = "127.0.0.1"
_GRACE_SECONDS = 20
_LOCATION = """\
load_from:
  - python_module: {module_name: orchestration.definitions, location_name: creditmill}
"""


def ui(
    port: Annotated[int, typer.Option(min=1, max=65535, help=f"The port, on {_HOST}.")] = 3000,
    workspace: WorkspaceOption = None,
) -> None:
    """Start the Dagster UI and daemon, with the nightly schedule on."""
    from orchestration.instance import dagster_home

    opened = announced(workspace)
    _check_free(port)
    home = dagster_home(opened)
    with tempfile.TemporaryDirectory(prefix="creditmill-") as scratch:
        if glob.has_magic(str(home)):  # Dagster would miss its configuration; see orchestration/instance.py
            (link := Path(scratch) / "home").symlink_to(home)
            home = link
        (Path(scratch) / "workspace.yaml").write_text(_LOCATION, encoding="utf-8")
        environment = {
            **os.environ,
            "DAGSTER_HOME": str(home),
            WORKSPACE_VARIABLE: str(opened.root),
            "DAGSTER_DISABLE_TELEMETRY": "1",
            "PYTHONWARNINGS": "ignore",
        }
        options = ["--host", _HOST, "--port", str(port), "--log-level", "warning"]
        say(f"Starting the Dagster UI at http://{_HOST}:{port}. Press Ctrl-C to stop it.")
        # In a group of its own it can be ended whole, even where it was started with SIGINT ignored.
        server = subprocess.Popen(
            [sys.executable, "-m", "dagster", "dev", *options],
            cwd=scratch,
            env=environment,
            start_new_session=True,
        )
        _serve(server)


def _check_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise CreditmillError(
            f"cannot use port {port} ({error.strerror}); choose another with --port"
        ) from None


def _serve(server: subprocess.Popen[bytes]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        raise CreditmillError(f"Dagster stopped by itself, with status {server.wait()}")
    except KeyboardInterrupt:
        say("Stopping.")
    finally:
        try:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(_GRACE_SECONDS)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
