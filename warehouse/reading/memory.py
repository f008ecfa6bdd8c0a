"""The memory that reading will take, judged before it is taken. A failed allocation would end the process.

The sizes are upper bounds of what ``benchmarks.memory`` measures, for faulty files as for sound ones.
"""

from collections.abc import Iterator

from warehouse import machine
from warehouse.reading.reader import FileReader, Unreadable
from warehouse.settings.reading import ReadingSettings

COPIES_OF_TEXT = 3
_BYTES_A_CELL = 24
_BYTES_A_TYPED_CELL = 32
_BYTES_A_PYTHON_CELL = 80
_PYTHON_ROWS_AT_ONCE = 100_000
_ROWS_WITH_FAULTS_KEPT, _BYTES_A_FAULTY_ROW = 100_000, 400
_TOO_SMALL_TO_JUDGE = 20e6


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
    if memory := machine.memory():
        yield memory.ulimit_leaves, "ulimit leaves"
        if settings.max_memory_mb is None:
            yield memory.machine_leaves, "unless [reading] max_memory_mb says more, this machine has"
