"""Files that another program has not finished writing."""

import os
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

_QUIET_SECONDS = 2
_PATIENCE_SECONDS = 15
_POLL_SECONDS = 0.25


def still_written(paths: Collection[Path], settle_seconds: float) -> set[Path]:
    """Wait a little for the files to be closed and to stop changing. Gives those that do not."""
    deadline = time.monotonic() + min(settle_seconds, _PATIENCE_SECONDS)
    quiet = min(settle_seconds, _QUIET_SECONDS)
    while True:
        overdue = time.monotonic() > deadline + _POLL_SECONDS
        busy = {path for path in paths if age(path) < quiet} | open_for_writing(paths, settle_seconds)
        if not busy or overdue:
            return busy
        time.sleep(_POLL_SECONDS)


def age(path: Path) -> float:
    """Seconds since the file changed. A copy may set the modification time back, but not the change time."""
    try:
        return abs(time.time() - path.stat().st_ctime)
    except OSError:  # the load reports a file that cannot be read
        return float("inf")


def open_for_writing(paths: Collection[Path], settle_seconds: float) -> set[Path]:
    """As far as Linux shows it to this user.

    A spreadsheet keeps a finished file open to read and write, so that counts only soon after a change.
    """
    real = {os.path.realpath(path): path for path in paths}
    return {
        real[target]
        for target, mode in (_openings(real.keys()) if real else ())
        if mode == os.O_WRONLY or (mode == os.O_RDWR and age(real[target]) < settle_seconds)
    }


def _openings(targets: Collection[str]) -> Iterator[tuple[str, int]]:
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (process / "fd").iterdir():
                with suppress(OSError, IndexError, ValueError):
                    if (target := str(link.readlink())) in targets:
                        flags = (process / "fdinfo" / link.name).read_text().split("flags:")[1].split()[0]
                        yield target, int(flags, 8) & os.O_ACCMODE
