"""The service's processes and its queue, under kills."""

import socket

import dagster as dg
import psutil

from assets.core.workspace import open_workspace
from orchestration.instance import open_instance
from tests.pipeline.terminate import terminate_stops_and_records
from tests.service import have_ended, launch, service, wait_until
from tests.support import free_port

SETTINGS = "[calendar]\nstart = 2020-01-01\nend = 2020-01-02\n[service]\nmax_runs = 1\n"


def test_one_service_a_workspace_and_a_queue_that_kills_do_not_use_up(mill):
    workspace = open_workspace(mill.configure(SETTINGS).root)
    # While the test holds this lock, a nightly run starts and then waits.
    with open_instance(workspace) as instance, workspace.store.lock("nightly") as turn:

        def status(run):
            return instance.get_run_by_id(run).status.name

        def started(run):
            """Its process, once it is in its step."""
            [event] = wait_until(lambda: instance.all_logs(run, of_type=dg.DagsterEventType.STEP_START))
            return psutil.Process(event.dagster_event.pid)

        killed_command = dg.DagsterRun("load_feeds", status=dg.DagsterRunStatus.STARTED)
        instance.add_run(killed_command)
        with service(mill) as (ui, url):
            terminate_stops_and_records(url, workspace, instance, "load_feeds")
            turn.release()
            terminate_stops_and_records(url, workspace, instance, "nightly")
            turn.acquire()
            first, second, third = (launch(url, "nightly") for _ in range(3))
            again = mill.cli("ui", "--port", free_port())
            assert again.returncode == 1
            assert f"already running, at {url} (process {ui.pid})" in again.stderr

            worker = started(first)
            assert (status(second), status(third)) == ("QUEUED", "QUEUED")
            worker.kill()
            worker = started(second)
            assert (status(first), status(third)) == ("FAILURE", "QUEUED")

            children = ui.children(recursive=True)
            assert worker in children
            ui.kill()
            wait_until(lambda: have_ended(children), 10)
            assert status(second) == "STARTED"

        with service(mill):
            started(third)
            assert status(second) == "FAILURE"
            wait_until(lambda: mill.sql(f"FROM runs WHERE run_id = '{second}' AND status = 'failed'").height)
        assert status(third) == "CANCELED"


def test_a_port_that_something_else_holds(mill):
    with socket.create_server(("127.0.0.1", 0)) as other:
        done = mill.cli("ui", "--port", other.getsockname()[1])
    assert done.returncode == 1
    assert "choose another with --port" in done.stderr
