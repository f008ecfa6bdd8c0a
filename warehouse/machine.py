"""The memory that this process has, and what its limits leave. Only Linux tells."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

# Allocators reserve about twice the addresses that they fill.
_ADDRESSES_A_BYTE = 2


@dataclass(frozen=True)
class Memory:
    """In bytes. ``machine_leaves`` allows for a container's limit; ``ulimit_leaves`` may be infinite."""

    held: float
    peak: float
    ulimit_leaves: float
    machine_leaves: float

    @property
    def left(self) -> float:
        return min(self.ulimit_leaves, self.machine_leaves)


def memory() -> Memory | None:
    try:
        limits, status = (Path("/proc/self", name).read_text() for name in ("limits", "status"))
        held = _amount(status, "VmRSS")
    except (OSError, LookupError):
        return None
    peak, ulimit, machine = held, float("inf"), float("inf")
    with suppress(LookupError):
        peak = _amount(status, "VmHWM")
    with suppress(LookupError):
        for limit, used in (("Max address space", "VmSize"), ("Max data size", "VmData")):
            if most := re.search(rf"{limit}\s+(\d+)", limits):
                ulimit = min(ulimit, (int(most[1]) - _amount(status, used)) / _ADDRESSES_A_BYTE)
    with suppress(OSError, LookupError):
        amounts = Path("/proc/meminfo").read_text()
        machine = _amount(amounts, "MemAvailable") + _amount(amounts, "SwapFree")
        machine = min(machine, *(most - held for most in _container_limits()))
    return Memory(held, peak, ulimit, machine)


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
