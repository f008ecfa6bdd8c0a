"""The Dagster instance that a workspace keeps its runs in."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
import yaml
from sqlalchemy.exc import DBAPIError

from assets.core.workspace import Workspace
from warehouse.errors import CreditmillError

_CONFIGURATION = """\
telemetry:
  enabled: false
nux:
  enabled: false
# A killed run would keep its place in the queue for ever, so the queue has no limit.
concurrency:
  runs:
    max_concurrent_runs: -1
# No process is started to copy a step's output; its messages are in the event log.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
"""


def dagster_home(workspace: Workspace) -> Path:
    """The instance's folder. It is made aside and renamed, so a kill cannot leave half its tables."""
    home, draft = workspace.root / ".dagster", workspace.root / ".dagster-draft"
    with workspace.store.lock("dagster"):
        if not home.exists():
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            (draft / "dagster.yaml").write_text(_CONFIGURATION, encoding="utf-8")
            _instance_in(draft).dispose()
            draft.rename(home)
    return home


@contextmanager
def open_instance(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    try:
        with _instance_in(dagster_home(workspace)) as instance:
            yield instance
    except DBAPIError as error:
        raise CreditmillError(
            f"Dagster cannot use the workspace's .dagster; is the disk full? {error.orig}"
        ) from None


def _instance_in(home: Path) -> dg.DagsterInstance:
    # Dagster globs for the file, so in a folder like "Q4 [final]" it would miss it and turn telemetry on.
    configuration = yaml.safe_load((home / "dagster.yaml").read_text(encoding="utf-8"))
    return dg.DagsterInstance.local_temp(str(home), overrides=configuration)
