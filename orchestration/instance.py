"""The Dagster instance that a workspace keeps its runs in: in ``.dagster/``, or in PostgreSQL."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy as sa
import yaml

from assets.core.workspace import Workspace
from warehouse.databases import cause_of, database_url
from warehouse.errors import CreditmillError
from warehouse.settings.secrets import hidden
from warehouse.settings.service import ServiceSettings

LOCATION = "creditmill"
# Dagster puts this tag on the runs that the service launches, and on no others.
LOCATION_TAG = "dagster/code_location"

# Dagster shows its configuration in the UI and hands it to each run, so that names only a variable.
_POSTGRES_VARIABLE = "CREDITMILL_RESOLVED_POSTGRES_URL"
_CONFIGURATION = """\
telemetry:
  enabled: false
nux:
  enabled: false
# This limit would count the command line's runs too. The queue's is service.max_runs, in creditmill.toml.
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
            dg.DagsterInstance.local_temp(str(draft), overrides=_stored_configuration(draft)).dispose()
            draft.rename(home)
    return home


def instance_configuration(workspace: Workspace) -> dict[str, Any]:
    """``.dagster/dagster.yaml`` with the settings on top. It holds wherever DAGSTER_HOME points."""
    home, service = dagster_home(workspace), workspace.settings[ServiceSettings]
    configuration = _stored_configuration(home)
    runs = configuration.setdefault("concurrency", {}).setdefault("runs", {})
    runs.setdefault("tag_concurrency_limits", []).append({"key": LOCATION_TAG, "limit": service.max_runs})
    configuration.setdefault("run_monitoring", {"enabled": True})  # ends runs stuck in starting or stopping
    here = {"base_dir": str(home)}
    artifacts = {"module": "dagster._core.storage.root", "class": "LocalArtifactStorage", "config": here}
    configuration.setdefault("local_artifact_storage", artifacts)
    if service.postgres_url:
        configuration["storage"] = {"postgres": {"postgres_url": {"env": _POSTGRES_VARIABLE}}}
    elif "run_storage" not in configuration:
        configuration.setdefault("storage", {"sqlite": here})
    return configuration


@contextmanager
def open_instance(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    """Processes started while it is open can open it too, given ``instance_configuration``."""
    postgres = workspace.settings[ServiceSettings].postgres_url
    try:
        if postgres:
            os.environ[_POSTGRES_VARIABLE] = _tried(postgres)
        home, configuration = dagster_home(workspace), instance_configuration(workspace)
        with workspace.store.lock("dagster"):  # the first to open a database makes its tables
            instance = dg.DagsterInstance.local_temp(str(home), overrides=configuration)
        with instance:
            yield instance
    except Exception as error:
        # dagster-postgres raises an error of its own from the driver's.
        fault = error if isinstance(error, sa.exc.DBAPIError) else error.__cause__
        if not isinstance(fault, sa.exc.DBAPIError):
            raise
        if postgres:
            raise _postgres_fault(fault, postgres) from None
        raise CreditmillError(
            f"Dagster cannot use the workspace's .dagster; is the disk full? {fault.orig}"
        ) from None


def _tried(template: str) -> str:
    """The database's address, once it has answered. Dagster would log a page for each failed attempt."""
    if not find_spec("dagster_postgres"):
        raise CreditmillError("service.postgres_url needs the postgres extra; install creditmill[postgres]")
    try:
        url = database_url(template)
        sa.create_engine(url, poolclass=sa.NullPool).connect().close()
    except (CreditmillError, sa.exc.SQLAlchemyError) as error:
        raise _postgres_fault(error, template) from None
    return url.render_as_string(hide_password=False)


def _postgres_fault(error: BaseException, template: str) -> CreditmillError:
    return CreditmillError(f"Dagster cannot use service.postgres_url: {hidden(cause_of(error), template)}")


def _stored_configuration(home: Path) -> dict[str, Any]:
    # Dagster globs for the file, so in a folder like "Q4 [final]" it would miss it and turn telemetry on.
    return yaml.safe_load((home / "dagster.yaml").read_text(encoding="utf-8")) or {}
