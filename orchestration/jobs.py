"""The asset jobs. One Dagster job cannot hold both daily and monthly partitions, so there are three."""

import dagster as dg

from assets.core import registry
from assets.core.dagster_assets import feed_asset, step_asset
from assets.core.resources import ComputeResource, WorkspaceResource
from assets.core.workspace import Workspace

FEEDS_JOB, MONTHLY_JOB, DAILY_JOB = "load_feeds", "monthly_models", "daily_models"


def asset_definitions(workspace: Workspace) -> dg.Definitions:
    settings = workspace.settings
    feeds = [feed_asset(feed, settings) for feed in registry.feeds()]
    monthly = [step_asset(step, settings) for step in registry.steps() if not step.daily]
    daily = [step_asset(step, settings) for step in registry.steps() if step.daily]
    jobs = [
        (FEEDS_JOB, feeds, "Load the inbox."),
        (MONTHLY_JOB, monthly, "Publish the month-end results."),
        (DAILY_JOB, daily, "Publish the daily results."),
    ]
    return dg.Definitions(
        assets=[*feeds, *monthly, *daily],
        jobs=[dg.define_asset_job(name, assets, description=text) for name, assets, text in jobs if assets],
        resources={"workspace": WorkspaceResource(folder=str(workspace.root)), "compute": ComputeResource()},
        # Spawning a process for each asset costs more than most of them take.
        executor=dg.in_process_executor,
    )
