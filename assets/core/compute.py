"""Where work is done: on this machine, or on the workers of a Dask scheduler."""

import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import Any, TypeVar

from assets.core.helpers import Helpers
from assets.core.threads import Threads
from warehouse.errors import CreditmillError
from warehouse.settings import Settings
from warehouse.version import release

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_WAIT_SECONDS = 30


class Compute:
    """Workers only return results; the asset alone publishes. The scheduler is dialled on first use."""

    def __init__(
        self, scheduler: str | None = None, threads: Threads | None = None, helpers: Helpers | None = None
    ) -> None:
        self._scheduler, self.threads, self._helpers = scheduler, threads or Threads(), helpers

    @classmethod
    def of(cls, settings: Settings) -> "Compute":
        chosen = settings.compute
        return cls(chosen.scheduler, Threads(chosen.workers, chosen.max_memory_mb), Helpers())

    @property
    def is_local(self) -> bool:
        return not self._scheduler

    def stream(self, function: Callable[[_Item], _Result], items: Iterable[_Item], /) -> Iterator[_Result]:
        """The results in order, with no more items in hand than can be worked on at once."""
        waiting = iter(items)
        if self.is_local:
            call = partial(self._helpers.call, function) if self._helpers else function
            yield from self.threads.stream(call, waiting)
            return
        for first in waiting:
            width = max(1, sum(self._client.nthreads().values()))
            yield from self.map(function, [first, *islice(waiting, width - 1)])

    def map(self, function: Callable[[_Item], _Result], items: Iterable[_Item], /) -> list[_Result]:
        if self.is_local:
            return list(self.stream(function, items))
        client = self._client
        from distributed import KilledWorker

        # Each item travels inside its task, so the scheduler can hand it on when a worker dies.
        tasks = [client.submit(_task(function, item), pure=False) for item in items]
        try:
            self._wait_for(tasks)
            results = client.gather(tasks)
        except KilledWorker:
            raise CreditmillError(
                "a task ended each Dask worker that took it; give them more memory"
            ) from None
        except (CancelledError, OSError) as error:
            raise CreditmillError(f"the Dask scheduler at {self._scheduler} was lost: {error}") from None
        if strangers := [found for found, _ in results if found != release()]:
            raise _other_release("a Dask worker", strangers[0])
        return [result for _, result in results]

    def _wait_for(self, tasks: list[Any]) -> None:
        """Dask itself would wait for ever for a new worker."""
        last_seen = time.monotonic()
        for task in tasks:
            while not _ends_soon(task):
                if self._client.status != "running":
                    raise OSError("it does not answer")
                if self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > _WAIT_SECONDS:
                    raise CreditmillError(
                        f"every Dask worker at {self._scheduler} has gone; start them, and run again"
                    )
            last_seen = time.monotonic()
            if task.status != "finished":  # gathering raises its error
                return

    def close(self) -> None:
        if self._helpers:
            self._helpers.close()
        if "_client" in vars(self):
            vars(self).pop("_client").close()

    @cached_property
    def _client(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise CreditmillError("compute.scheduler needs Dask: install creditmill's dask extra") from None
        try:
            client = Client(self._scheduler, timeout=_WAIT_SECONDS, set_as_default=False)
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except (OSError, ValueError) as error:
            raise CreditmillError(
                f"no Dask workers answer at {self._scheduler}; start them or unset compute.scheduler: {error}"
            ) from None
        for worker, found in client.run(_release_reader(), on_error="ignore").items():
            if found != release():
                client.close()
                raise _other_release(f"the Dask worker {worker}", found)
        return client


def _ends_soon(task: Any) -> bool:
    with suppress(TimeoutError):
        task.exception(timeout=1)
    return bool(task.done())


def _other_release(worker: str, found: str) -> CreditmillError:
    return CreditmillError(f"{worker} has {found}, and this is {release()}; install the same, and restart it")


def _release_reader() -> Callable[[], str]:
    """A function that travels whole, as a worker of another release does not have it."""

    def read() -> str:
        try:
            from warehouse.version import release
        except ImportError:
            return "an earlier release of creditmill, or none"
        return release()

    return read


def _task(function: Callable[[Any], Any], item: object) -> Callable[[], tuple[str, Any]]:
    """It gives the worker's release, and the result if that is this one: a worker may join at any time.

    The work is pickled apart, so that only this release unpacks it and Dask does not search it for tasks.
    """
    from distributed.protocol.pickle import dumps

    work, wanted, read = dumps((function, item)), release(), _release_reader()

    def run() -> tuple[str, Any]:
        if (found := read()) != wanted:
            return found, None
        function, item = pickle.loads(work)
        return found, function(item)

    return run
