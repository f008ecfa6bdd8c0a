"""An open workspace: its settings and its store."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from assets.core import registry
from assets.core.progress import say
from assets.core.settings import load_settings
from warehouse.errors import UsageError
from warehouse.settings import SETTINGS_FILE, Settings
from warehouse.store import Store, spare
from warehouse.store.damage import restore_catalogue
from warehouse.store.views import settings_in_views

WORKSPACE_VARIABLE = "CREDITMILL_WORKSPACE"


@dataclass(frozen=True)
class Workspace:
    """``mended`` says what had to be restored to open it."""

    settings: Settings
    store: Store
    mended: str | None = None

    @property
    def root(self) -> Path:
        return self.store.root


def workspace_folder(folder: Path | None = None) -> Path:
    """The folder given, else the one that the environment names, else the current one."""
    return (folder or Path(os.environ.get(WORKSPACE_VARIABLE) or ".")).expanduser().resolve()


def open_workspace(folder: Path | None = None, *, mend: bool = True) -> Workspace:
    """With ``mend``, a catalogue that is lost or unreadable is restored from its spare, with a warning."""
    workspace = unopened_workspace(folder)
    store = workspace.store
    if mend and spare.unusable(store.path) and (done := restore_catalogue(store)):
        say(f"warning: {done}")
        workspace = replace(workspace, mended=done)
    store.open()
    return workspace


def unopened_workspace(folder: Path | None = None) -> Workspace:
    """The settings, and a store whose catalogue has not been looked at."""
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
    return Workspace(settings, store)
