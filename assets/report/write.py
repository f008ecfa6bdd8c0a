"""Writes the report into the workspace, and clears old ones away."""

from datetime import date
from pathlib import Path

import duckdb

from assets.core.health import latest_partition
from assets.core.workspace import Workspace
from assets.report.page import page
from assets.report.settings import ReportSettings
from warehouse.errors import CreditmillError
from warehouse.store.durable import replacing

_DATED = "report-[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].html"


def write_report(workspace: Workspace, as_of: date | None = None) -> Path:
    """Write ``reports/report-<as_of>.html``, and ``latest.html`` too unless there are later results."""
    newest = latest_partition(workspace)
    as_of = as_of or newest or workspace.settings.last_day()
    folder = workspace.root / "reports"
    dated = folder / f"report-{as_of}.html"
    try:
        content = page(workspace, as_of).encode()
        with workspace.store.lock("report"):
            for target in [dated] if newest and as_of < newest else [dated, folder / "latest.html"]:
                with replacing(target) as draft:
                    draft.write_bytes(content)
            _keep_last_written(dated, workspace.settings[ReportSettings].keep)
    except (OSError, duckdb.IOException) as error:
        raise CreditmillError(f"could not write {dated}: {error}") from None
    return dated


def _keep_last_written(written: Path, keep: int) -> None:
    others = [path for path in written.parent.glob(_DATED) if path != written]
    for path in sorted(others, key=lambda path: (path.stat().st_mtime_ns, path), reverse=True)[keep - 1 :]:
        path.unlink()
