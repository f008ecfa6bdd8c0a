"""The names' pages. Each part is one query over all names, packed until the reader asks for a name."""

import base64
import json
import zlib
from collections.abc import Sequence

import polars as pl

from assets.core import registry
from assets.report.blocks import Chart, Directory, Listing, Section
from assets.report.figures import Figure, figure_of_names
from assets.report.reader import Reader
from assets.report.wording import Wording
from warehouse.loading.files import digest


def name_pages(sections: Sequence[Section], reader: Reader) -> Figure:
    if not reader.latest:
        return {"directory": [], "total": 0, "parts": []}
    (directory,) = registry.declared(Directory, "report")
    known = reader.rows(reader.dated(directory.query, None))
    is_needed = pl.col("is_needed")
    paged = known.filter(is_needed | ((~is_needed).cum_sum() <= reader.settings.table_rows))
    keys = paged["company_key"].to_list()
    declared = [(part, section) for section in sections for part in section.name_parts]
    parts = [
        _part(part.block, keys, reader, Wording.of((section, *sections)))
        for part, section in sorted(declared, key=lambda pair: pair[0].place)
        if part.block.table in (None, *reader.latest)
    ]
    return {
        "directory": paged.select("company_key", "name", "about").rows(),
        "total": known.height,
        "parts": [part for part in parts if part["rows"]],
    }


def _part(block: Chart | Listing, keys: list[str], reader: Reader, wording: Wording) -> Figure:
    """Shaping and packing thousands of names' rows takes longer than their query, so that is reused too."""

    def packed() -> pl.DataFrame:
        part = figure_of_names(block, keys, reader, wording)
        return pl.DataFrame({"part": [json.dumps(part | {"data": None, "packed": _packed(part["data"])})]})

    table = block.table or ""
    shape = digest(block.title, keys, reader.latest.get(table), reader.previous.get(table))
    return json.loads(reader.reused(f"{reader.dated(block.query, block.table)} {shape}", packed).item())


def _packed(data: Figure) -> str:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), 3)).decode()
