"""One service to a workspace: two daemons would each launch the nightly run."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from warehouse.errors import CreditmillError

_PATIENCE_SECONDS = 2  # for the processes of a service that has just been killed


@contextmanager
def service_lock(root: Path, address: str) -> Iterator[int]:
    """Gives the lock's descriptor, for children to inherit. The file says who holds it."""
    (root / ".locks").mkdir(exist_ok=True)
    with (root / ".locks" / "service").open("a+", encoding="utf-8") as file:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not _taken(file):
            if time.monotonic() > deadline:
                file.seek(0)
                raise CreditmillError(
                    f"this workspace's UI and daemon are already running, {file.read()}; "
                    "use that one, or stop it first"
                )
            time.sleep(0.1)
        file.truncate(0)
        file.write(f"at {address} (process {os.getpid()})")
        file.flush()
        yield file.fileno()


def _taken(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
