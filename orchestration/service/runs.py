"""The service's own runs. None outlives it, so none may keep a place in the queue once it has stopped."""

from contextlib import suppress

import dagster as dg

from orchestration.instance import LOCATION, LOCATION_TAG
from orchestration.service.processes import wait_for

_UNDER_WAY = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]


def terminate_runs(instance: dg.DagsterInstance, seconds: float) -> None:
    """What Terminate in the UI does, with a while for the runs to record it."""
    asked = False
    for run in _under_way(instance):
        with suppress(dg.DagsterError):  # the code server may be what has failed
            asked |= instance.run_launcher.terminate(run.run_id)
    wait_for(lambda: not (asked and _under_way(instance)), seconds)


def close_dead_runs(instance: dg.DagsterInstance) -> None:
    """Only for when none of the service's processes is alive."""
    for run in _under_way(instance):
        if run.status == dg.DagsterRunStatus.CANCELING:
            instance.report_run_canceled(run)
        else:
            instance.report_run_failed(run, "The service stopped while this run was under way.")


def _under_way(instance: dg.DagsterInstance) -> list[dg.DagsterRun]:
    return list(instance.get_runs(dg.RunsFilter(statuses=_UNDER_WAY, tags={LOCATION_TAG: LOCATION})))
