"""An open workspace: its settings and its store."""

import os
from dataclasses import dataclass
from pathlib import Path

from assets.core import registry
from assets.core.settings import load_settings
from warehouse.errors import UsageError
from warehouse.settings import SETTINGS_FILE, Settings
from warehouse.store import Store
from warehouse.store.views import settings_in_views

WORKSPACE_VARIABLE = "CREDITMILL_WORKSPACE"


@dataclass(frozen=True)
class Workspace:
    settings: Settings
    store: Store

    @property
    def root(self) -> Path:
        return self.store.root


def workspace_folder(folder: Path | None = None) -> Path:
    """The folder given, else the one that the environment names, else the current one."""
    return (folder or Path(os.environ.get(WORKSPACE_VARIABLE) or ".")).expanduser().resolve()


def open_workspace(folder: Path | None = None) -> Workspace:
    root = workspace_folder(folder)
    if not (root / SETTINGS_FILE).is_file():
        raise UsageError(
            f"{root} is not a workspace: it has no {SETTINGS_FILE}. Name one with --workspace, "
            "or make one with `creditmill init DIR` or `creditmill demo`."
        )
    settings = load_settings(root)
    store = Store(
        root,
        registry.tables(),
        simulated=settings.workspace.simulated,
        view_settings=settings_in_views(settings),
    )
    store.open()
    return Workspace(settings, store)
