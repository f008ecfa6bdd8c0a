"""Timing, peak memory and the table that every benchmark prints."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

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
    """The time and peak resident memory of ``python <arguments>``, start-up included."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        env={**os.environ, "PYTHONPATH": str(source)},
        cwd=source,
        check=False,
    )
    if done.returncode:
        raise RuntimeError(f"{arguments} failed:\n{done.stderr}")
    unit = 1 if sys.platform == "darwin" else 1024
    memory, processor = map(float, done.stdout.split())
    return Usage(time.perf_counter() - started, memory * unit / 1e9, processor)


def creditmill(*arguments: object, source: Path = REPOSITORY) -> Usage:
    return python_process("-m", "orchestration", *arguments, source=source)


def print_results(rows: Sequence[tuple[str, str, str, bool | None]]) -> None:
    """Rows of what was measured, the figure, the target, and whether it was met (None without one)."""
    print("| measure | figure | target | met |\n| --- | --- | --- | --- |")
    for measure, figure, target, met in rows:
        print(
            f"| {measure} | {figure} | {target} | {'' if met is None else 'yes' if met else 'NO'} |",
            flush=True,
        )
