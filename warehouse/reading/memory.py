"""The memory that reading will take, judged before it is taken. A failed allocation would end the process.

The sizes are upper bounds of what ``benchmarks.memory`` measures, for faulty files as for sound ones.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from warehouse.reading.reader import FileReader, Unreadable
from warehouse.settings.reading import ReadingSettings

COPIES_OF_TEXT = 3
_BYTES_A_CELL = 24
_BYTES_A_TYPED_CELL = 32
_BYTES_A_PYTHON_CELL = 80
_PYTHON_ROWS_AT_ONCE = 100_000
_ROWS_WITH_FAULTS_KEPT, _BYTES_A_FAULTY_ROW = 100_000, 400
_TOO_SMALL_TO_JUDGE = 20e6
# Allocators reserve about twice the addresses that they fill.
_ADDRESSES_A_BYTE = 2


class TooLarge(Unreadable):
    """It may fit another time, so the file is tried again by each load."""


def require(reader: FileReader, needed: float) -> None:
    if reason := shortfall(needed, reader.settings):
        raise TooLarge(f"{reason}; split it into smaller files, or give it more memory")


def require_for_table(
    reader: FileReader, size: float, rows: int, columns: int, *, in_python: bool = False
) -> None:
    """For ``size`` bytes of text that become so many cells, and then rows of the feed."""
    needed = COPIES_OF_TEXT * size + rows * columns * _BYTES_A_CELL
    needed += rows * len(reader.feed.columns) * _BYTES_A_TYPED_CELL
    needed += min(rows, _ROWS_WITH_FAULTS_KEPT) * _BYTES_A_FAULTY_ROW
    if reader.feed.extra:
        needed += rows * columns * _BYTES_A_TYPED_CELL
    if in_python:
        needed += min(rows, _PYTHON_ROWS_AT_ONCE) * columns * _BYTES_A_PYTHON_CELL
    require(reader, needed)


def shortfall(needed: float, settings: ReadingSettings) -> str | None:
    """Why so many more bytes cannot be had, if they cannot."""
    for room, source in _rooms(settings) if needed > _TOO_SMALL_TO_JUDGE else ():
        if needed > room:
            return f"needs up to {needed / 1e6:,.0f} MB of memory, and {source} {max(room, 0) / 1e6:,.0f} MB"
    return None


def _rooms(settings: ReadingSettings) -> Iterator[tuple[float, str]]:
    """The bytes that each limit leaves. The setting overrides the machine's word, but not ulimit."""
    if settings.max_memory_mb is not None:
        yield settings.max_memory_mb * 1e6, "[reading] max_memory_mb allows"
    with suppress(OSError, LookupError):  # only Linux tells the rest
        limits, status = (Path("/proc/self", name).read_text() for name in ("limits", "status"))
        for limit, used in (("Max address space", "VmSize"), ("Max data size", "VmData")):
            if most := re.search(rf"{limit}\s+(\d+)", limits):
                yield (int(most[1]) - _amount(status, used)) / _ADDRESSES_A_BYTE, "ulimit leaves"
        if settings.max_memory_mb is None:
            machine = Path("/proc/meminfo").read_text()
            free = _amount(machine, "MemAvailable") + _amount(machine, "SwapFree")
            room = min(free, *(most - _amount(status, "VmRSS") for most in _container_limits()))
            yield room, "unless [reading] max_memory_mb says more, this machine has"


def _amount(text: str, name: str) -> int:
    return int(re.findall(rf"{name}:\s*(\d+) kB", text)[0]) * 1024


def _container_limits() -> Iterator[float]:
    """Those of the process's control group and the groups above it, in either version of Linux's scheme."""
    yield float("inf")
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controller, group = line.split(":", 2)
        if name := {"": "memory.max", "memory": "memory.limit_in_bytes"}.get(controller):
            for folder in (Path(group), *Path(group).parents):
                with suppress(OSError, ValueError):
                    yield int(Path(f"/sys/fs/cgroup/{controller}{folder}", name).read_text())
