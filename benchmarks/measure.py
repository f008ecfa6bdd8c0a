"""Timing, peak memory and the table that every benchmark prints."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.promises.releases import RELEASES, unpack

REPOSITORY = Path(__file__).parents[1]

# A child's peak memory starts from its parent's, so a small process stands between the two.
_LAUNCHER = (
    "import resource, subprocess, sys;"
    "status = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode;"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(used.ru_maxrss, used.ru_utime + used.ru_stime); sys.exit(status)"
)


@dataclass(frozen=True)
class Usage:
    seconds: float
    gigabytes: float
    cpu_seconds: float


def seconds(context: Callable[[], object], repeats: int = 1) -> float:
    """The shortest of some runs, by the wall clock."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        context()
        times.append(time.perf_counter() - started)
    return min(times)


def python_process(*arguments: object, source: Path = REPOSITORY) -> Usage:
    """The time and peak resident memory of ``python <arguments>``, start-up included.

    The memory of its helper processes is added each second.
    """
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    started = time.perf_counter()
    environment, together = {**os.environ, "PYTHONPATH": str(source)}, 0
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(command, env=environment, cwd=source, **pipes) as launcher:
        while True:
            try:
                printed, errors = launcher.communicate(timeout=1)
                break
            except subprocess.TimeoutExpired:
                with suppress(psutil.Error):
                    together = max(together, sum(each.memory_info().rss for each in launcher.children(True)))
    if launcher.returncode:
        raise RuntimeError(f"{arguments} failed:\n{errors}")
    unit = 1 if sys.platform == "darwin" else 1024
    memory, processor = map(float, printed.split())
    return Usage(time.perf_counter() - started, max(memory * unit, together) / 1e9, processor)


def creditmill(*arguments: object, source: Path = REPOSITORY) -> Usage:
    return python_process("-m", "orchestration", *arguments, source=source)


def first_release(folder: Path) -> Path:
    """Its source, unpacked from the git history, to give to ``creditmill``."""
    source = unpack(next(iter(RELEASES)), folder)
    python_process("-m", "compileall", "-q", source)
    return source


def print_results(rows: Sequence[tuple[str, str, str, bool | None]]) -> None:
    """Rows of what was measured, the figure, the target, and whether it was met (None without one)."""
    print("| measure | figure | target | met |\n| --- | --- | --- | --- |")
    for measure, figure, target, met in rows:
        print(
            f"| {measure} | {figure} | {target} | {'' if met is None else 'yes' if met else 'NO'} |",
            flush=True,
        )
