"""The Dagster instance that a workspace keeps its runs in."""

from pathlib import Path

import dagster as dg
import yaml

from assets.core.workspace import Workspace

_CONFIGURATION = """\
telemetry:
  enabled: false
nux:
  enabled: false
# No process is started to copy a step's output; its messages are in the event log.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
"""


def dagster_home(workspace: Workspace) -> Path:
    return workspace.root / ".dagster"


def open_instance(workspace: Workspace) -> dg.DagsterInstance:
    home = dagster_home(workspace)
    with workspace.store.lock("dagster"):
        if not (home / "dagster.yaml").exists():
            home.mkdir(exist_ok=True)
            (home / "dagster.yaml").write_text(_CONFIGURATION, encoding="utf-8")
        # Dagster globs for the file, so in a folder like "Q4 [final]" it would miss it and turn telemetry on.
        configuration = yaml.safe_load((home / "dagster.yaml").read_text(encoding="utf-8"))
        return dg.DagsterInstance.local_temp(str(home), overrides=configuration)
