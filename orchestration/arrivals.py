"""Whether the inbox has changed, and whether a file in it is still being copied."""

import hashlib
import time
from contextlib import suppress
from dataclasses import dataclass

from assets.core import registry
from assets.core.workspace import Workspace
from warehouse.loading.inbox import feed_files, stamp


@dataclass(frozen=True)
class InboxState:
    """``unsettled`` names a file that changed less than ``schedule.settle_seconds`` ago."""

    signature: str
    unsettled: str | None


def inbox_state(workspace: Workspace) -> InboxState:
    digest, unsettled = hashlib.sha256(), None
    for feed in registry.feeds():
        for name, path in feed_files(workspace.root, feed.name).items():
            with suppress(OSError):  # the load reports a file that cannot be read
                digest.update(repr((feed.name, name, stamp(path))).encode())
                # A copy may set the modification time back, but not the change time.
                if abs(time.time() - path.stat().st_ctime) < workspace.settings.schedule.settle_seconds:
                    unsettled = f"{feed.name}/{name}"
    return InboxState(digest.hexdigest(), unsettled)
