"""The asset jobs. One Dagster job cannot hold both daily and monthly partitions, so they are apart."""

import dagster as dg

from assets.core import registry
from assets.core.dagster_assets import feed_asset, step_asset
from assets.core.resources import ComputeResource
from assets.core.workspace import Workspace
from assets.report.dagster_asset import report_asset
from orchestration.launched import DAILY_JOB, RecordedWorkspace

FEEDS_JOB, MONTHLY_JOB, REPORT_JOB = "load_feeds", "monthly_models", "write_report"


def asset_definitions(workspace: Workspace, *, for_today: bool = False) -> dg.Definitions:
    """``for_today`` marks definitions that one run uses and discards."""
    settings = workspace.settings
    feeds = [feed_asset(feed, settings) for feed in registry.feeds()]
    monthly = [step_asset(step, settings, for_today=for_today) for step in registry.steps() if not step.daily]
    daily = [step_asset(step, settings) for step in registry.steps() if step.daily]
    report = [report_asset()]
    jobs = [
        (FEEDS_JOB, feeds, "Load the inbox."),
        (MONTHLY_JOB, monthly, "Publish the month-end results."),
        (DAILY_JOB, daily, "Publish the daily results."),
        (REPORT_JOB, report, "Write the morning report."),
    ]
    return dg.Definitions(
        assets=[*feeds, *monthly, *daily, *report],
        jobs=[dg.define_asset_job(name, assets, description=text) for name, assets, text in jobs],
        resources={"workspace": RecordedWorkspace(folder=str(workspace.root)), "compute": ComputeResource()},
        # Spawning a process for each asset costs more than most of them take.
        executor=dg.in_process_executor,
    )
