"""The report as one page of HTML that holds its scripts, styles and data."""

import base64
import hashlib
import importlib.util
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from markupsafe import Markup

from assets.core import registry
from assets.core.health import health
from assets.core.workspace import Workspace
from assets.report.blocks import Section
from assets.report.figures import figure
from assets.report.morning import FAULTS, Morning
from assets.report.reader import Reader
from assets.report.settings import ReportSettings
from assets.report.templating import template
from warehouse.dates import utc_now
from warehouse.query import connected_without
from warehouse.version import PRODUCT_VERSION

_STATIC = Path(__file__).with_name("static")


def page(workspace: Workspace, as_of: date) -> str:
    state, declared = health(workspace), registry.declared(Section, "report")
    cached_views = [view for section in declared for view in section.cached_views]
    with connected_without(workspace.store, state.damaged) as connection:
        reader = Reader(connection, as_of, workspace.settings[ReportSettings], cached_views)
        morning = Morning.of(state, reader)
        problems = [figure(listing, reader) for listing in (*FAULTS, *morning.statuses(reader))]
        sections = [_section(section, morning, reader) for section in declared]
    scripts = _scripts()
    return template("report.html").render(
        as_of=as_of,
        is_past=reader.is_past,
        written_at=utc_now(),
        version=PRODUCT_VERSION,
        workspace=workspace.root.name,
        simulated=workspace.settings.workspace.simulated,
        morning=morning,
        problems=problems,
        sections=sections,
        style=Markup((_STATIC / "report.css").read_text(encoding="utf-8")),
        scripts=scripts.values(),
        script_hashes=scripts.keys(),
    )


def _section(section: Section, morning: Morning, reader: Reader) -> dict[str, Any]:
    missing = morning.missing(section.family) if section.family else []
    shown = morning.has_rows(section.family, reader) if section.family else bool(reader.latest)
    if not (shown or missing):
        missing = ["There are no results up to this date."]
    blocks = [figure(block, reader) for block in section.blocks] if shown else []
    count = reader.rows(section.tile.query).item() if section.tile else None
    return {"declared": section, "count": count, "missing": missing, "blocks": blocks}


@cache
def _scripts() -> dict[str, Markup]:
    """Each script under the hash by which the page's security policy allows it."""
    plotly = importlib.util.find_spec("plotly")  # found, not imported: only its JavaScript is used
    if plotly is None or plotly.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    paths = [Path(plotly.origin).with_name("package_data") / "plotly.min.js"]
    paths += [_STATIC / name for name in ("charts.js", "listings.js", "report.js")]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    return {base64.b64encode(hashlib.sha256(text.encode()).digest()).decode(): Markup(text) for text in texts}
