"""Stop a run when it is asked to stop, whatever a library makes of the interrupt.

DuckDB turns an interrupt into an error of its own, which would fail one step and let the next begin. So the
signal is noted apart from any handler. A run inside another process than Dagster's own gets no signal at
all, so its status is watched too.
"""

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import dagster as dg

_POLL_SECONDS = 1
_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_STOPPED = [dg.DagsterRunStatus.CANCELING, dg.DagsterRunStatus.CANCELED]


class _Watch:
    """One for the process, as signals are. ``run_ids`` has the Dagster runs that it is in."""

    def __init__(self, instance: dg.DagsterInstance) -> None:
        self.run_ids: list[str] = []
        self.steps_under_way = 0
        self.interrupted = False
        self._instance = instance
        self._cancelled = False
        self._signals, self.wakeup = socket.socketpair()
        for end in (self._signals, self.wakeup):
            end.setblocking(False)

    def requested(self) -> bool:
        with suppress(BlockingIOError):
            if set(self._signals.recv(1024)) & set(_SIGNALS):
                self.interrupted = True
        if not (self.interrupted or self._cancelled) and (own := [*self.run_ids]):
            self._cancelled = bool(self._instance.get_run_ids(dg.RunsFilter(own, statuses=_STOPPED)))
        return self.interrupted or self._cancelled

    def poll(self, done: threading.Event) -> None:
        """Interrupt the work, unless Dagster's own signal has come a moment after the request."""
        while not done.wait(_POLL_SECONDS):
            with suppress(Exception):  # the run itself reports storage that fails
                if self._cancelled and self.requested() and self.steps_under_way and not self.interrupted:
                    self.interrupted = True
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
                self.requested()

    def close(self) -> None:
        self._signals.close()
        self.wakeup.close()


_watch: _Watch | None = None


@contextmanager
def watched(instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """Within it, ``stop_requested`` knows of signals, and of Terminate for this run."""
    with ExitStack() as stack:
        watch = _watch or stack.enter_context(_started(instance))
        watch.run_ids.append(run_id)
        stack.callback(watch.run_ids.remove, run_id)
        yield


@contextmanager
def _started(instance: dg.DagsterInstance) -> Iterator[_Watch]:
    global _watch
    watch, done = _Watch(instance), threading.Event()
    with ExitStack() as stack:
        stack.callback(watch.close)
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(watch.wakeup.fileno()))
            poller = threading.Thread(target=watch.poll, args=(done,), daemon=True)
            poller.start()
            stack.callback(poller.join)
            stack.callback(done.set)
        try:
            _watch = watch
            yield watch
        finally:
            _watch = None


def stop_requested() -> bool:
    return _watch is not None and _watch.requested()


def stop_if_requested() -> None:
    if _watch and _watch.requested():
        _watch.interrupted = True
        raise dg.DagsterExecutionInterruptedError


@contextmanager
def stoppable() -> Iterator[None]:
    """A step's work. It does not begin after a request to stop, and an error after one is that request."""
    stop_if_requested()
    watch = _watch
    if watch:
        watch.steps_under_way += 1
    try:
        yield
    except Exception:
        stop_if_requested()
        raise
    finally:
        if watch:
            watch.steps_under_way -= 1
