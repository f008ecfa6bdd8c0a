"""A publish that is killed, or cannot write, leaves the last good warehouse whole."""

import resource
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.support import REPOSITORY
from tests.warehouse.store.ledger import amounts, opened, post
from warehouse.errors import CreditmillError

KILLED_AT = """
import os, shutil, signal, sys
from pathlib import Path
from tests.warehouse.store.ledger import opened, post
from warehouse.store import catalogue, durable

store = opened(Path(sys.argv[1]))
owner, name, calls = eval(sys.argv[2])
real = getattr(owner, name)

def dying(*arguments):
    global calls
    result = real(*arguments)
    calls -= 1
    if not calls:
        os.kill(os.getpid(), signal.SIGKILL)
    return result

setattr(owner, name, dying)
post(store, 2)
"""


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("durable, 'write_parquet', 1", 1),
        ("shutil, 'copyfile', 1", 1),
        ("catalogue, 'upsert', 1", 1),
        ("catalogue, 'link_tables', 1", 1),
        ("Path, 'chmod', 1", 1),
        ("Path, 'replace', 1", 2),
    ],
)
def test_a_kill_at_each_step_of_a_publish(tmp_path, after, expected):
    store = opened(tmp_path)
    post(store, 1)
    done = subprocess.run([sys.executable, "-c", KILLED_AT, tmp_path, after], cwd=REPOSITORY, check=False)
    assert done.returncode == -signal.SIGKILL
    assert amounts(store) == (expected, expected)
    post(store, 3)
    assert amounts(store) == (3, 3)
    assert not list(tmp_path.glob(".warehouse-draft*"))


@contextmanager
def files_limited_to(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("stage", ["data file", "copy of the catalogue", "checkpoint"])
def test_a_failed_write_changes_nothing(tmp_path, stage):
    store = opened(tmp_path)
    post(store, 1)
    before = set(tmp_path.rglob("*.parquet"))
    size = {"data file": 100, "copy of the catalogue": 100_000, "checkpoint": store.path.stat().st_size}[
        stage
    ]
    with pytest.raises(CreditmillError, match="nothing was published"), files_limited_to(size):
        for amount in range(1, 2 if stage != "checkpoint" else 20):
            post(store, 1, count=amount)
            before = set(tmp_path.rglob("*.parquet"))
    assert amounts(store) == (1, 1)
    assert set(tmp_path.rglob("*.parquet")) == before
    post(store, 3)
    assert amounts(store) == (3, 3)
