"""Plain lines and progress bars on standard error."""

import sys
import time
from collections.abc import Callable

from rich.console import Console
from rich.progress import Progress as Bars

Progress = Callable[[int, int], None]

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 10.0


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def progress(label: str) -> Progress:
    """A bar on a terminal, an occasional line in a log, and nothing for work that ends at once."""
    started = last_line = time.monotonic()
    bars: list[Bars] = []

    def show(done: int, total: int) -> None:
        nonlocal last_line
        now = time.monotonic()
        if not sys.stderr.isatty():
            if now - last_line >= _SECONDS_BETWEEN_LINES:
                last_line = now
                say(f"{label}: {done:,} of {total:,}")
            return
        if not bars and done < total and now - started >= _QUIET_SECONDS:
            bars.append(Bars(console=Console(stderr=True), transient=True))
            bars[0].add_task(label)
            bars[0].start()
        if bars:
            bars[0].update(bars[0].task_ids[0], completed=done, total=total)
            if done >= total:
                bars.pop().stop()

    return show
