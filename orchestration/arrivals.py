"""Whether the inbox has changed, and whether a file in it is still being copied."""

import hashlib
from dataclasses import dataclass

from assets.core import registry
from assets.core.workspace import Workspace
from warehouse.loading.inbox import feed_files, stamp
from warehouse.loading.writers import age, open_for_writing


@dataclass(frozen=True)
class InboxState:
    """``unsettled`` names a file that is open for writing, or changed within ``schedule.settle_seconds``."""

    signature: str
    unsettled: str | None


def inbox_state(workspace: Workspace) -> InboxState:
    signature, files = hashlib.sha256(), {}
    for feed in registry.feeds():
        for name, path in feed_files(workspace.root, feed.name).items():
            signature.update(repr((feed.name, name, stamp(path))).encode())
            files[path] = f"{feed.name}/{name}"
    settle = workspace.settings.schedule.settle_seconds
    unsettled = [path for path in files if age(path) < settle] or [*open_for_writing(files, settle)]
    return InboxState(signature.hexdigest(), files[unsettled[-1]] if unsettled else None)
