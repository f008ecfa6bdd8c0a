"""The Dagster resources of every asset."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import dagster as dg

from assets.core.compute import Compute
from assets.core.stopping import stoppable
from assets.core.workspace import Workspace, open_workspace
from warehouse.errors import CreditmillError


class WorkspaceResource(dg.ConfigurableResource):
    """The workspace. Its settings are read afresh for each asset."""

    folder: str

    @contextmanager
    def opened(self) -> Iterator[Workspace]:
        """While it is open, a user's mistake becomes a plain Dagster failure."""
        try:
            with stoppable():
                yield open_workspace(Path(self.folder))
        except CreditmillError as error:
            raise dg.Failure(str(error), allow_retries=False) from None


class ComputeResource(dg.ConfigurableResource):
    """Local by default; a Dask client when the settings name a scheduler."""

    def connected(self, workspace: Workspace) -> closing[Compute]:
        return closing(Compute.of(workspace.settings))
