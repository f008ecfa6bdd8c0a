"""Helper processes, to which threads hand long work.

The models call numpy thousands of times a second, so two threads spend much of their time waiting for the
interpreter's lock. A helper takes a second or two to start, and then serves until this process ends. It only
computes, and ends as soon as its pipe closes, so it cannot outlive a run that is killed.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from assets.core.threads import begin
from warehouse.errors import CreditmillError

_PATIENCE_SECONDS = 1.0  # a run whose items wait less than this in all would not repay a start


class _Helper:
    def __init__(self) -> None:
        environment = {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "OPENBLAS_NUM_THREADS": "1",
        }
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | environment,
            start_new_session=True,  # Ctrl-C is for the run to handle
        )
        atexit.register(self.end)

    def answer(self, work: bytes) -> tuple[Any, BaseException | None]:
        assert self.process.stdin and self.process.stdout
        try:
            _send(work, self.process.stdin)
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.end()
            raise CreditmillError(
                "a helper process ended early, most likely for want of memory; lower compute.workers"
            ) from None

    def end(self) -> None:
        self.process.kill()
        self.process.wait()


_waited = 0.0
_idle: list[_Helper] = []
os.register_at_fork(after_in_child=_idle.clear)


class Helpers:
    """For one step. Of the items under way at once, one is computed here, and each other by a helper."""

    def __init__(self) -> None:
        self._here = threading.Lock()
        self._busy: set[_Helper] = set()

    def call(self, function: Callable[[Any], Any], item: object) -> Any:
        global _waited
        began = time.monotonic()
        is_free = self._here.acquire(timeout=max(_PATIENCE_SECONDS - _waited, 0))
        _waited += time.monotonic() - began
        if is_free:
            try:
                return function(item)
            finally:
                self._here.release()
        if (work := _pickled(function, item)) is None:
            return function(item)
        helper = _idle_helper() or _Helper()
        self._busy.add(helper)
        try:
            result, error = helper.answer(work)
        finally:
            self._busy.discard(helper)
        _idle.append(helper)
        if error:
            raise error
        return result

    def close(self) -> None:
        """End the work that an error or an interrupt has left under way."""
        for helper in [*self._busy]:
            helper.end()


def _idle_helper() -> _Helper | None:
    with suppress(IndexError):
        while (helper := _idle.pop()).process.poll() is not None:
            pass
        return helper
    return None


def _pickled(function: Callable[[Any], Any], item: object) -> bytes | None:
    try:
        return pickle.dumps((function, item), pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError):  # such as a closure, which only Dask can send
        return None


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    """Work is done in a thread, so that this one sees the pipe close."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def answer(work: bytes) -> None:
        try:
            function, item = pickle.loads(work)
            _send((function(item), None), answers)
        except BaseException as error:
            error.add_note(f"In a helper process:\n{traceback.format_exc()}")
            try:
                _send((None, pickle.loads(pickle.dumps(error))), answers)
            except Exception:
                _send((None, RuntimeError(error.__notes__[-1])), answers)

    try:
        while True:
            begin(answer, pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
