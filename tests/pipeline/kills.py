"""Kill real backfills at random moments. The tests do a few, and ``benchmarks.kills`` does many."""

import multiprocessing
import os
import random
import time
from collections import Counter

import polars as pl

from assets.core import registry
from assets.ratings import demo as ratings
from tests.support import Mill

# Forked from a process that has done the imports, so that the kills fall in the work and not in start-up.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["orchestration.cli", "orchestration.pipeline", "pandera.polars", __name__])
registry.steps()
_BACKFILL = ["backfill", "--from", "2003-07-31", "--to", "2003-09-30", "--only", "ratings"]


def _backfill(root):
    from orchestration.cli import app

    os.dup2(os.open(root / "log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
    app([*_BACKFILL, "--workspace", str(root)])


def _run(mill, kill_after=None):
    """The exit status, which is negative if the run was killed."""
    process = PROCESSES.Process(target=_backfill, args=(mill.root,))
    process.start()
    process.join(kill_after)
    process.kill()
    process.join()
    return process.exitcode


def survive_kills(root, kills, seed):
    """Switch between two versions of the inputs, killing each run once. Counts the states that were left."""
    history = ratings.sample().feeds["ratings"]
    versions = [{"ratings": history}, {"ratings": history.filter(~pl.col("issuer_id").str.ends_with("7"))}]
    mill = Mill(root, "[calendar]\nstart = 2003-01-01\n[storage]\nretention_days = 0\n")
    whole = []
    for version in versions:
        started = time.monotonic()
        assert _run(mill.write(**version)) == 0, (root / "log").read_text()
        duration = time.monotonic() - started
        whole.append(mill.contents())
    assert whole[0] != whole[1]

    chance, left, turn = random.Random(seed), Counter(), 0
    while left.total() < kills:
        old, new = whole[1 - turn], whole[turn]
        status = _run(mill.write(**versions[turn]), chance.uniform(0, duration))
        found = mill.contents()
        assert found.keys() == new.keys()
        assert [unit for unit in found if found[unit] not in (old[unit], new[unit])] == []
        if status < 0:
            left["nothing new" if found == old else "all new" if found == new else "some partitions new"] += 1
            status = _run(mill)
        assert status == 0, (root / "log").read_text()
        assert mill.contents() == new
        assert mill.sql("FROM runs WHERE status = 'started'").is_empty()
        turn = 1 - turn
    return left
