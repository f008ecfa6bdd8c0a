"""Where work is done: in this process, or on the workers of a Dask scheduler."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, TypeVar

from assets.core.step import local_map
from warehouse.errors import CreditmillError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_WAIT_SECONDS = 30


class Compute:
    """Workers only return results; the asset alone publishes. The scheduler is dialled on first use."""

    def __init__(self, scheduler: str | None = None) -> None:
        self._scheduler = scheduler

    @property
    def width(self) -> int:
        """How many items can be worked on at once."""
        return max(1, sum(self._client.nthreads().values())) if self._scheduler else 1

    def map(self, function: Callable[[_Item], _Result], items: Iterable[_Item], /) -> list[_Result]:
        if not self._scheduler:
            return local_map(function, items)
        # Each item travels inside its task, so the scheduler can hand it on when a worker dies.
        tasks = [self._client.submit(_Task(function, item), pure=False) for item in items]
        return list(self._client.gather(tasks))

    def close(self) -> None:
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
        return client


class _Task:
    """Hides an item from Dask, which would otherwise look inside its lists and tuples for tasks."""

    def __init__(self, function: Callable[[Any], Any], item: object) -> None:
        self._function, self._item = function, item

    def __call__(self) -> Any:
        return self._function(self._item)
