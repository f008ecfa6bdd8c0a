"""The report as one file of HTML that holds its scripts, styles and data."""

import base64
import hashlib
import importlib.util
from collections.abc import Sequence
from datetime import date
from functools import cache
from pathlib import Path

from markupsafe import Markup

from assets.core import registry
from assets.core.health import health
from assets.core.workspace import Workspace
from assets.report.answers import Answers
from assets.report.blocks import Listing, Panel, Section
from assets.report.figures import Figure, figure
from assets.report.morning import FAULTS, Morning
from assets.report.name_pages import name_pages
from assets.report.reader import Reader
from assets.report.settings import ReportSettings
from assets.report.templating import template
from assets.report.wording import Wording
from warehouse.dates import utc_now
from warehouse.query import connected_without
from warehouse.version import PRODUCT_VERSION

_STATIC = Path(__file__).with_name("static")


def page(workspace: Workspace, as_of: date) -> str:
    state, declared = health(workspace), registry.declared(Section, "report")
    cached_views = [view for section in declared for view in section.cached_views]
    with connected_without(workspace.store, state.damaged) as connection:
        answers = None if state.damaged.height else Answers(workspace.root, connection, as_of)
        reader = Reader(connection, as_of, workspace.settings[ReportSettings], cached_views, answers)
        morning = Morning.of(state, reader)
        listings = (*FAULTS, *morning.statuses(reader))
        problems = [figure(listing, reader, Wording.of(declared)) for listing in listings]
        sections = [_section(section, declared, morning, reader) for section in declared]
        pages_of_names = name_pages(declared, reader)
    if answers:
        answers.keep()
    briefs = [brief for section in sections for brief in section["briefs"]]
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
        sections=[section for section in sections if section["blocks"]],
        unused=[s["declared"].title for s in sections if s["declared"].family and not s["blocks"]],
        briefs=sorted(briefs, key=lambda brief: brief["declared"].place),
        name_pages=pages_of_names,
        style=Markup((_STATIC / "report.css").read_text(encoding="utf-8")),
        scripts=scripts.values(),
        script_hashes=scripts.keys(),
    )


def _section(section: Section, declared: Sequence[Section], morning: Morning, reader: Reader) -> Figure:
    wording = Wording.of((section, *declared))
    has_results = morning.has_rows(section.family, reader) if section.family else bool(reader.latest)
    wanted = [block for block in section.blocks if has_results and not _tables(block) <= morning.lacking]
    blocks = [figure(block, reader, wording) for block in wanted]
    if not (section.family or any(block.get("rows") for block in blocks)):
        blocks = []
    briefs = [
        figure(brief.listing, reader, wording) | {"declared": brief, "page": section.id if blocks else None}
        for brief in section.briefs
        if reader.latest and brief.listing.table in (None, *reader.latest)
    ]
    count = reader.rows(section.tile.query).item() if section.tile and blocks else None
    return {"declared": section, "count": count, "blocks": blocks, "briefs": briefs}


def _tables(block: Panel | Listing) -> set[str | None]:
    return {chart.table for chart in block.charts} if isinstance(block, Panel) else {block.table}


@cache
def _scripts() -> dict[str, Markup]:
    """Each script under the hash by which the page's security policy allows it, plotly.js first."""
    plotly = importlib.util.find_spec("plotly")  # found, not imported: only its JavaScript is used
    if plotly is None or plotly.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    paths = [Path(plotly.origin).with_name("package_data") / "plotly.min.js"]
    paths += [_STATIC / f"{name}.js" for name in ("charts", "listings", "drawing", "name_pages", "report")]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    return {base64.b64encode(hashlib.sha256(text.encode()).digest()).decode(): Markup(text) for text in texts}
