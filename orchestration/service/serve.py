"""Dagster's long-running parts: a code server, which launches the runs, the webserver and the daemon."""

import os
import signal
import socket
import tempfile
from contextlib import closing
from pathlib import Path

import yaml

from assets.core.progress import say
from assets.core.workspace import WORKSPACE_VARIABLE, Workspace
from orchestration.instance import LOCATION, instance_configuration, open_instance
from orchestration.service.lock import service_lock
from orchestration.service.processes import ProcessGroup
from orchestration.service.runs import close_dead_runs, terminate_runs
from warehouse.errors import CreditmillError
from warehouse.settings.pulls import PullSettings
from warehouse.settings.secrets import unset_variables

_CODE_SERVER, _WEBSERVER, _DAEMON = "code server", "webserver", "daemon"
_GRACE_SECONDS = 10


def serve(workspace: Workspace, host: str, port: int) -> None:
    """Until a signal asks it to stop. If one part fails all are stopped, for a service manager to restart."""
    address = f"http://{host}:{port}"
    with (
        service_lock(workspace.root, address) as lock,
        open_instance(workspace) as instance,
        tempfile.TemporaryDirectory(prefix="creditmill-") as scratch,
    ):
        _check_free(host, port)
        _warn_of_unset_variables(workspace)
        close_dead_runs(instance)
        # Handled signals are reset in children, so they can be stopped even if ours began as ignored.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.default_int_handler)
        home = Path(scratch)
        with closing(ProcessGroup(home, _environment(workspace, home), lock)) as group:
            try:
                say(f"Starting the Dagster UI at {address}. Press Ctrl-C to stop it.")
                _start(group, workspace, home, host, port)
                group.watch()
            except KeyboardInterrupt:
                say("Stopping.")
            finally:
                group.stop(_DAEMON, _WEBSERVER, seconds=_GRACE_SECONDS)
                terminate_runs(instance, _GRACE_SECONDS)
                group.stop(_CODE_SERVER, seconds=_GRACE_SECONDS)
        close_dead_runs(instance)


def _start(group: ProcessGroup, workspace: Workspace, home: Path, host: str, port: int) -> None:
    code = home / "code"
    locations = {"load_from": [{"grpc_server": {"socket": str(code), "location_name": LOCATION}}]}
    (home / "workspace.yaml").write_text(yaml.safe_dump(locations), encoding="utf-8")
    (home / "dagster.yaml").write_text(yaml.safe_dump(instance_configuration(workspace)), encoding="utf-8")
    definitions = ("--module-name", "orchestration.definitions", "--location-name", LOCATION)
    quiet = ("--log-level", "warning")
    group.start(_CODE_SERVER, "dagster", "code-server", "start", "--socket", code, *definitions, *quiet)
    group.watch(until=code.exists)
    group.start(_WEBSERVER, "dagster_webserver", "-h", host, "-p", port, "--dagster-log-level", "warning")
    group.start(_DAEMON, "dagster._daemon", "run", *quiet)


def _environment(workspace: Workspace, home: Path) -> dict[str, str]:
    return {
        **os.environ,
        "DAGSTER_HOME": str(home),
        WORKSPACE_VARIABLE: str(workspace.root),
        "DAGSTER_DISABLE_TELEMETRY": "1",
        "PYTHONWARNINGS": "ignore",
    }


def _check_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        raise CreditmillError(
            f"cannot use port {port} ({error.strerror}); choose another with --port"
        ) from None


def _warn_of_unset_variables(workspace: Workspace) -> None:
    """Better now than in the night."""
    settings = workspace.settings
    pulled = [
        text for pull in settings[PullSettings].named.values() if not pull.paused for text in pull.templates
    ]
    for name in unset_variables(settings.alerts.webhook_url or "", *pulled):
        say(f"warning: the settings name the environment variable {name}, which is not set")
