"""FRED's downloads, as files of the macro feed."""

from warehouse.reading.layout import Layout
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader

_FRED_MACRO = {"DGS3MO": "short_rate_pct", "DTB3": "short_rate_pct", "SP500": "stock_index"}


def fred_macro(cells: Cells, reader: FileReader) -> None:
    known = {name: heading for heading, name in _FRED_MACRO.items() if heading in cells.others}
    if known := {name: heading for name, heading in known.items() if name not in cells.frame}:
        reader.facts["layout"] = "FRED series"
        for name, heading in known.items():
            cells.take(heading, name)
        cells.assume("FRED", country="US")
        cells.units |= {"short_rate_pct": "percent"} if "short_rate_pct" in known else {}
        cells.drop_empty(
            [c.name for c in reader.feed.own_columns if c.nullable and c.name in cells.frame], reader
        )


MACRO_LAYOUT = Layout(explain=fred_macro)
