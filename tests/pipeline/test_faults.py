"""Kills, concurrent backfills and lost workers."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import date

import duckdb
import pytest
from distributed import Client

from assets.core.compute import Compute
from assets.core.demo_world import AS_OF, FIRST_RUN
from tests.pipeline.kills import survive_kills
from tests.support import child_environment, free_port
from warehouse.errors import CreditmillError
from warehouse.version import PRODUCT_VERSION

# Rows that a partition's record and its table disagree on; each publish writes both together.
MISMATCHES = """
SELECT count(*) FILTER (coalesce(recorded, 0) != coalesce(found, 0)), count(*)
FROM (SELECT as_of, (tables ->> '{table}')::INT AS recorded FROM partitions WHERE asset = '{asset}')
FULL JOIN (SELECT as_of, count(*) AS found FROM {table} GROUP BY as_of) USING (as_of)
"""


def test_a_few_kills_at_random_moments(tmp_path):
    assert survive_kills(tmp_path / "workspace", kills=3, seed=1).total() == 3


def test_four_backfills_at_once_with_readers(demo, unrun_demo):
    mill = unrun_demo
    mill.sql("SELECT 1")
    ranges = [
        (FIRST_RUN, "2003-09-12"),
        ("2003-09-08", "2003-09-22"),
        ("2003-09-20", AS_OF),
        ("2003-10-01", AS_OF),
    ]
    seen = []
    with (
        duckdb.connect(mill.root / "warehouse.duckdb", read_only=True) as idle,
        ThreadPoolExecutor(4) as pool,
    ):
        runs = [
            pool.submit(mill.cli, "backfill", "--from", first, "--to", last, "--only", "step-up,ratings")
            for first, last in ranges
        ]
        while not all(run.done() for run in runs):
            for table in ("step_up_values", "step_up_calibrations"):
                seen.append(mill.sql(MISMATCHES.format(table=table, asset="step_up_values")).row(0))
            time.sleep(0.4)
        assert idle.execute("SELECT count(*) FROM step_up_values").fetchall() == [(0,)]
    assert [run.result().returncode for run in runs] == [0] * 4, [run.result().stderr for run in runs]
    assert {wrong for wrong, _ in seen} == {0}
    assert len({partitions for _, partitions in seen}) > 1
    expected = demo.contents("step-up", "ratings")
    del expected["rating_migration", date(2003, 6, 30)]  # made for the portfolios' opening balance
    assert mill.contents("step-up", "ratings") == expected


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback. Nothing restarts a worker that dies."""
    address = f"tcp://127.0.0.1:{free_port()}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path, *local]
    with ExitStack() as stack:
        processes = []
        for arguments in (["scheduler", "--port", address.rsplit(":")[-1], *local], worker, worker):
            command = [sys.executable, "-m", "dask", *arguments]
            processes.append(stack.enter_context(subprocess.Popen(command, env=child_environment())))
            stack.callback(processes[-1].kill)
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, client, processes[1:]


def test_dask_survives_one_lost_worker_and_fails_plainly_on_the_last_or_a_stranger(
    demo, unrun_demo, cluster, monkeypatch
):
    def become_release(number):
        from warehouse import version

        version.PRODUCT_VERSION = number
        version.release.cache_clear()

    address, client, workers = cluster
    mill = unrun_demo.append_settings(f"[compute]\nscheduler = '{address}'\n")
    killed, finished = threading.Event(), threading.Event()

    def kill_a_busy_worker():
        while not finished.wait(0.02):
            if all(client.processing().values()):
                workers[0].kill()
                return killed.set()
        return None

    with ThreadPoolExecutor(1) as pool:
        pool.submit(kill_a_busy_worker)
        done = mill.cli("backfill", "--from", FIRST_RUN, "--to", AS_OF)
        finished.set()
    assert done.returncode == 0, done.stderr
    assert killed.is_set()
    assert mill.contents() == demo.contents()

    monkeypatch.setattr("assets.core.compute._WAIT_SECONDS", 2)
    with closing(Compute(address)) as compute:
        assert compute.map(abs, [-1]) == [1]
        client.run(become_release, "9.9")
        for each in (compute, Compute(address)):  # whether the worker joins before the run or during it
            with pytest.raises(CreditmillError, match=r"worker.* has creditmill 9\.9"):
                each.map(abs, [-1])
        client.run(become_release, PRODUCT_VERSION)
        threading.Timer(0.5, workers[1].kill).start()
        with pytest.raises(CreditmillError, match=r"every Dask worker .* has gone"):
            compute.map(time.sleep, [60])


def test_an_absent_scheduler_is_a_plain_error(monkeypatch):
    monkeypatch.setattr("assets.core.compute._WAIT_SECONDS", 0.2)
    with (
        closing(Compute(f"tcp://127.0.0.1:{free_port()}")) as compute,
        pytest.raises(CreditmillError, match="no Dask"),
    ):
        compute.map(abs, [1])
