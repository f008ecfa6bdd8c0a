"""The real ``creditmill ui``, on loopback."""

import json
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.request import Request, urlopen

import dagster as dg
import psutil
from dagster._core import remote_origin
from dagster._core.scheduler import instigation

from tests.support import child_environment, command_line, free_port
from tests.waiting import wait_until


def have_ended(processes):
    try:
        return all(not each.is_running() or each.status() == "zombie" for each in processes)
    except psutil.NoSuchProcess:
        return False


@contextmanager
def service(mill, **options):
    """The process and its address, once it answers."""
    port = free_port()
    command, url = command_line("ui", "--port", port, "--workspace", mill.root), f"http://127.0.0.1:{port}"
    with psutil.Popen(command, env=child_environment(), **options) as ui:
        try:
            wait_until(lambda: ui.poll() is not None or urlopen(f"{url}/server_info").read())
            assert ui.poll() is None
            yield ui, url
        finally:
            if ui.poll() is None:
                children = ui.children(recursive=True)
                ui.terminate()
                assert ui.wait(120) == 0
                wait_until(lambda: have_ended(children), 10)


@contextmanager
def served(mill):
    with service(mill) as (ui, url):
        listening = [
            c for child in ui.children(True) for c in child.net_connections() if c.status == "LISTEN"
        ]
        assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
        homes = {child.environ().get("DAGSTER_HOME") for child in ui.children()} - {None}
        yield url
        assert homes and not any(Path(home, "logs/event.log").exists() for home in homes)  # telemetry's
        assert ui.poll() is None


def graphql(url, query, **variables):
    body = json.dumps({"query": query, "variables": variables}).encode()
    with urlopen(Request(f"{url}/graphql", body, {"Content-Type": "application/json"})) as answer:
        return json.load(answer)["data"]


def launch(url, job):
    """What the UI's Launch button sends. Gives the run's id."""
    selector = {"repositoryLocationName": "creditmill", "repositoryName": "__repository__", "jobName": job}
    query = """mutation($selector: JobOrPipelineSelector!) {
        launchRun(executionParams: {selector: $selector}) { ... on LaunchRunSuccess { run { id } } } }"""
    return graphql(url, query, selector=selector)["launchRun"]["run"]["id"]


def make_the_night_due(instance):
    """As if the service had last run a day ago, so that it starts the missed night without a wait."""
    location = remote_origin.RegisteredCodeLocationOrigin("creditmill")
    repository = remote_origin.RemoteRepositoryOrigin(location, "__repository__")
    instance.add_instigator_state(
        instigation.InstigatorState(
            remote_origin.RemoteInstigatorOrigin(repository, "every_night"),
            instigation.InstigatorType.SCHEDULE,
            instigation.InstigatorStatus.DECLARED_IN_CODE,
            instigation.ScheduleInstigatorData("0 2 * * *", start_timestamp=time.time() - 86_400),
        )
    )


def finished_night(instance):
    scheduled = dg.RunsFilter(tags={"dagster/schedule_name": "every_night"})
    return wait_until(lambda: [run for run in instance.get_runs(scheduled) if run.is_finished])[-1]
