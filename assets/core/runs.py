"""How runs stand, those that could not record their own end included.

A run holds a lock while its process lives, and has a marker file until its end is recorded. A marker needs
no room on a full disk. One whose lock is free belongs to a run that died.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl
from filelock import Timeout

from warehouse.store import Store
from warehouse.store.records import RUNS
from warehouse.version import PRODUCT_VERSION

FROM_THE_UI = "ui"
KILLED = "its process was killed; nothing half-done was published"
_UNRECORDED = "it failed, and could not record why; the disk may have been full"
_REPORTED = ".reported"

Run = dict[str, Any]


@contextmanager
def alive(store: Store, run_id: str, command: str) -> Iterator[None]:
    lock = store.lock(f"run-{run_id}")
    try:
        with lock:
            (store.root / ".locks" / f"begun-{run_id}.{command}").touch()
            yield
    finally:
        with suppress(OSError):
            Path(lock.lock_file).unlink()


def is_running(store: Store, run_id: str) -> bool:
    try:
        with store.lock(f"run-{run_id}").acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # the workspace is read-only to this user, who can only see that the lock is there
        return (store.root / ".locks" / f"run-{run_id}").exists()


def markers(store: Store) -> dict[str, Path]:
    return {path.name[len("begun-") :].split(".")[0]: path for path in store.root.glob(".locks/begun-*")}


def mark_reported(store: Store, run_id: str, reason: str = "") -> None:
    """Note that the run's failure notice has been sent, and if there is room, why it failed."""
    if (marker := markers(store).get(run_id)) and not was_reported(store, run_id):
        with suppress(OSError):
            marker.rename(f"{marker}{_REPORTED}").write_text(reason, encoding="utf-8", errors="replace")


def was_reported(store: Store, run_id: str) -> bool:
    return str(markers(store).get(run_id)).endswith(_REPORTED)


def mark_recorded(store: Store, run_id: str) -> None:
    if marker := markers(store).get(run_id):
        marker.unlink(missing_ok=True)


def dead_runs(store: Store) -> list[Run]:
    """The rows of ``runs`` for those that ended without recording it, as they should read."""

    def unfinished() -> set[str]:
        return {*markers(store), *store.snapshot().records(RUNS).filter(status="started")["run_id"]}

    # Look again: a run may have ended properly between the first look and the test of its lock.
    dead = {run_id for run_id in unfinished() if not is_running(store, run_id)} & unfinished()
    recorded = store.snapshot().records(RUNS).filter(pl.col("run_id").is_in(dead)).select(RUNS.names)
    rows = {run["run_id"]: run for run in recorded.to_dicts()}
    for run_id, marker in markers(store).items():
        if run_id in dead - rows.keys():
            with suppress(FileNotFoundError):
                begun = datetime.fromtimestamp(marker.stat().st_mtime, UTC).replace(tzinfo=None)
                rows[run_id] = dict.fromkeys(RUNS.names) | {"run_id": run_id, "started_at": begun}
                rows[run_id] |= {"command": marker.name.split(".")[1], "product_version": PRODUCT_VERSION}
    return [run | {"status": "failed", "message": _cause(store, run_id)} for run_id, run in rows.items()]


def _cause(store: Store, run_id: str) -> str:
    with suppress(OSError, KeyError):
        if was_reported(store, run_id):
            return markers(store)[run_id].read_text(encoding="utf-8", errors="replace") or _UNRECORDED
    return KILLED


def latest_runs(store: Store) -> tuple[Run | None, Run | None]:
    """The last run, and an earlier one whose failure still stands. One not ended is 'running' or 'killed'.

    A run from the UI computes only some assets. Its success makes up for no whole run that failed before
    it, nor for another run of its own backfill.
    """
    dead = {run["run_id"]: run for run in dead_runs(store)}
    recorded = {run["run_id"]: run for run in store.snapshot().records(RUNS).to_dicts()}
    runs = sorted((recorded | dead).values(), key=lambda run: run["started_at"])
    for run in runs:
        if run["message"] == KILLED and run["run_id"] in dead:
            run |= {"status": "killed", "message": recorded.get(run["run_id"], {}).get("message")}
        elif run["status"] == "started":
            run["status"] = "running"
    if not runs:
        return None, None
    *earlier, last = runs
    if last["command"] != FROM_THE_UI:
        return last, None
    standing = [run for run in earlier if run["command"] != FROM_THE_UI][-1:]
    standing += [run for run in earlier if last["backfill_id"] and run["backfill_id"] == last["backfill_id"]]
    return last, next(filter(ended_badly, standing), None)


def ended_badly(run: Run | None) -> bool:
    return run is not None and run["status"] in ("failed", "killed")


def title(run: Run) -> str:
    """Such as "backfill as of 2024-12-31"."""
    what = "run launched from the UI" if run["command"] == FROM_THE_UI else run["command"]
    return f"{what} as of {run['last_day']}" if run["last_day"] else what
