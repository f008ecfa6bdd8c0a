"""Work on several items at once, in threads of this process.

Threads take no time to start, and share the inputs. Those with long work hand it to ``helpers.py``.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager
from functools import cache
from itertools import chain, islice
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from warehouse import machine

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_NAME = "creditmill-worker"
_UNMEASURED_WIDTH = 2
_SECONDS_TO_END = 5

# The process's peak memory when last seen, and the most that it has held for each item under way.
_peak = _bytes_an_item = 0.0


class Threads:
    """``workers`` defaults to the cores, and ``max_memory_mb`` to half of what the process could have."""

    def __init__(self, workers: int | None = None, max_memory_mb: float | None = None) -> None:
        self._workers, self._max_memory_mb = workers, max_memory_mb

    def map(self, function: Callable[[_Item], _Result], items: Iterable[_Item], /) -> list[_Result]:
        return list(self.stream(function, items))

    def stream(self, function: Callable[[_Item], _Result], items: Iterable[_Item], /) -> Iterator[_Result]:
        """The results in order. An item is taken only when it can begin; an item's own map runs in turn."""
        waiting = iter(items)
        first = list(islice(waiting, 2))
        if in_worker() or len(first) < 2 or self._width(1) == 1:
            yield from map(function, chain(first, waiting))
            return
        waiting = chain(first, waiting)
        begun: deque[Future[_Result]] = deque()

        def begin_more(under_way: int) -> None:
            # The width grows by one with each result, so what items take is seen before many are begun.
            room = min(self._width(under_way), under_way + 1) - len(begun)
            begun.extend(begin(function, item) for item in islice(waiting, max(room, 0)))

        with one_blas_thread():
            try:
                begin_more(1)
                while begun:
                    under_way, result = len(begun), begun[0].result()
                    begun.popleft()
                    begin_more(under_way)
                    yield result
            finally:
                wait(begun, _SECONDS_TO_END)

    def _width(self, under_way: int) -> int:
        """How many items may be worked on at once, given how many just were."""
        global _peak, _bytes_an_item
        if (memory := machine.memory()) is None:
            return self._workers or min(_cores(), _UNMEASURED_WIDTH)
        if memory.peak > _peak:
            _peak, _bytes_an_item = memory.peak, max(_bytes_an_item, memory.peak / under_way)
        limit = self._max_memory_mb * 1e6 if self._max_memory_mb else (memory.held + memory.left) / 2
        return max(1, min(self._workers or _cores(), int(limit // _bytes_an_item)))


def in_worker() -> bool:
    return threading.current_thread().name == _NAME


def one_blas_thread() -> AbstractContextManager[object]:
    """The models' matrix products are too small to gain from threads, which stall when the cores are busy."""
    return _libraries().limit(limits=1, user_api="blas")


@cache
def _libraries() -> ThreadpoolController:
    """Found once: a search beside another thread's import could leave each waiting for the other."""
    import scipy.optimize  # noqa: F401 - the last of the models' imports, with a BLAS of its own

    return ThreadpoolController()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def begin(function: Callable[[_Item], _Result], item: _Item) -> Future[_Result]:
    """In a daemon thread, as a pool's would keep an interrupted run alive until its item ended."""
    future: Future[_Result] = Future()

    def work() -> None:
        try:
            future.set_result(function(item))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, name=_NAME, daemon=True).start()
    return future
