"""The Dagster asset of the morning report."""

from datetime import date

import dagster as dg

from assets.core import registry
from assets.core.progress import say
from assets.core.resources import WorkspaceResource
from assets.report.write import write_report

REPORT_ASSET = "morning_report"


class ReportConfig(dg.Config):
    as_of: str | None = None
    """Show nothing later than this day; by default, the newest results."""


def report_asset() -> dg.AssetsDefinition:
    @dg.asset(
        name=REPORT_ASSET,
        group_name="report",
        deps=[step.name for step in registry.steps()],
        kinds={"plotly"},
    )
    def report(config: ReportConfig, workspace: WorkspaceResource) -> dg.MaterializeResult:
        """One self-contained HTML file in `reports/`: run health, data problems and every section."""
        with workspace.opened() as opened:
            path = write_report(opened, date.fromisoformat(config.as_of) if config.as_of else None)
        say(f"{REPORT_ASSET}: {path}")
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(path)})

    return report
