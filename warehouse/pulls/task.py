"""What a pull of either kind is given, and its retries."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from warehouse.errors import CreditmillError
from warehouse.settings import Settings
from warehouse.settings.pulls import PullSettings

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class PullTask:
    """``root`` is the workspace, where relative paths start. ``folder`` is the feed's."""

    name: str
    root: Path
    folder: Path
    settings: Settings
    tell: Callable[[str], None]
    landing: AbstractContextManager[object]

    @property
    def draft(self) -> Path:
        return self.folder / f".{self.name}.draft"

    def retried(self, fetch: Callable[[], _Result], may_pass: Callable[[Exception], bool]) -> _Result:
        """Fetch again, with doubling waits, after each error that ``may_pass`` by itself."""
        attempts, wait = self.settings[PullSettings].attempts, self.settings[PullSettings].wait_seconds
        for attempt in range(1, attempts + 1):
            try:
                return fetch()
            except Exception as error:
                if isinstance(error, CreditmillError | ImportError) or not may_pass(error):
                    raise
                reason = reason_for(error)
            if attempt < attempts:
                self.tell(f"failed, and is tried again in {wait:g} s: {reason}")
                time.sleep(wait)
                wait *= 2
        raise CreditmillError(f"the source is down or out of reach (attempts: {attempts}): {reason}")


def reason_for(error: Exception) -> str:
    from warehouse.databases import cause_of

    if isinstance(error, ImportError):
        return f"{cause_of(error)}; install it beside creditmill (the extras are postgres and s3)"
    return cause_of(error)
