"""Terminate, pressed in a real UI that another test has started."""

from contextlib import ExitStack

import dagster as dg

from assets.core import registry
from orchestration.journal import RUN_TAG, STOPPED
from tests.service import graphql, launch, wait_until
from warehouse.store.records import RUNS

_TERMINATE = "mutation($id: String!) { terminateRun(runId: $id) { __typename } }"


def terminate_stops_and_records(url, workspace, instance, job):
    """The first feed to load waits for its lock, so the run is in that step when it is terminated."""

    def own_runs():
        return [instance.get_run_by_id(run_id), *instance.get_runs(dg.RunsFilter(tags={RUN_TAG: run_id}))]

    def feeds_begun():
        starts = (instance.all_logs(run.run_id, dg.DagsterEventType.STEP_START) for run in own_runs())
        return [event.step_key for events in starts for event in events if event.step_key != "run_night"]

    with ExitStack() as locks:
        for feed in registry.feeds():
            locks.enter_context(workspace.store.lock(f"feed-{feed.name}"))
        run_id = launch(url, job)
        wait_until(feeds_begun)
        assert graphql(url, _TERMINATE, id=run_id)["terminateRun"]["__typename"] == "TerminateRunSuccess"
        wait_until(lambda: all(run.is_finished for run in own_runs()), 120)
    assert (own_runs()[0].status.name, len(feeds_begun())) == ("CANCELED", 1)
    recorded = workspace.store.snapshot().records(RUNS).filter(run_id=run_id)
    assert recorded.select("status", "message").rows() == [("failed", STOPPED)]
