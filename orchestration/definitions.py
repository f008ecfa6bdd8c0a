"""The Dagster definitions of the workspace that CREDITMILL_WORKSPACE names, else of the current folder."""

import dagster as dg

from assets.core.lineage import table_and_view_specs
from assets.core.workspace import open_workspace
from orchestration.jobs import asset_definitions
from orchestration.nightly import nightly
from orchestration.published import published_sensor
from orchestration.triggers import failure_sensor, inbox_sensor, nightly_schedule


@dg.definitions
def defs() -> dg.Definitions:
    workspace = open_workspace()
    for_the_service = dg.Definitions(
        assets=table_and_view_specs(workspace),
        jobs=[nightly],
        schedules=[nightly_schedule(workspace)],
        sensors=[inbox_sensor(workspace), failure_sensor(workspace), published_sensor(workspace)],
    )
    return dg.Definitions.merge(asset_definitions(workspace), for_the_service)
