"""Child processes that end when this one does, even if it is killed."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from warehouse.errors import CreditmillError

# The guard leads the children's process group and reads a pipe that only this process can write to.
# However this process ends, the system closes the pipe, and the guard kills the group.
_GUARD = "trap '' HUP INT TERM; read _; kill -s KILL 0"
_POLL_SECONDS = 0.2


class ProcessGroup:
    """Python modules run as processes. Each inherits ``lock``, which is thus held until all have ended."""

    def __init__(self, folder: Path, environment: Mapping[str, str], lock: int) -> None:
        self._folder, self._environment, self._lock = folder, environment, lock
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD], stdin=subprocess.PIPE, process_group=0, pass_fds=[lock]
        )
        self._children = {"guard": self._guard}

    def start(self, name: str, module: str, *arguments: object) -> None:
        self._children[name] = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            cwd=self._folder,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            process_group=self._guard.pid,
            pass_fds=[self._lock],
        )

    def watch(self, until: Callable[[], bool] = lambda: False) -> None:
        """Wait, and raise if any child ends meanwhile."""
        while not until():
            for name, child in self._children.items():
                if child.poll() is not None:
                    raise CreditmillError(f"the {name} stopped by itself, with status {child.returncode}")
            time.sleep(_POLL_SECONDS)

    def stop(self, *names: str, seconds: float) -> None:
        """Ask some children to end, and give them a while."""
        children = [self._children[name] for name in names if name in self._children]
        for child in children:
            child.terminate()
        wait_for(lambda: all(child.poll() is not None for child in children), seconds)

    def close(self) -> None:
        """Kill whatever is left, the children's own children too."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        for child in self._children.values():
            child.communicate()


def wait_for(condition: Callable[[], bool], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
