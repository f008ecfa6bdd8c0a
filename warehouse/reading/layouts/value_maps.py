"""A source's ``values``: cells that are read as other cells."""

from collections.abc import Mapping
from functools import partial

from warehouse.reading.layouts.body import Body
from warehouse.reading.reader import FileReader
from warehouse.reading.values.text import mapped, squeezed, tidy


def with_values_mapped(body: Body, read_as: Mapping[str, str], reader: FileReader) -> Body:
    """``read_as`` gives the feed's column of each heading that has one. A source may use either name."""
    known_by = {
        squeezed(name): heading
        for names in (read_as, {heading: heading for heading in body.headings}, body.renamed)
        for heading, name in names.items()
    }
    cells = body.cells
    for name, words in reader.source.values.items():
        if (heading := known_by.get(squeezed(name))) is None:
            reader.warn(f"has no column {name!r} to map the values of")
            continue
        exact = {tidy(old): new for old, new in words.items()}
        read = mapped(cells[heading], partial(_read_as, exact, {k.casefold(): v for k, v in exact.items()}))
        read = read.fill_null(exact[""]) if exact.get("") else read
        reader.facts[f"values of {name}"] = f"{read.ne_missing(cells[heading]).sum():,} mapped"
        cells = cells.with_columns(read)
    return Body(cells, body.renamed)


def _read_as(exact: Mapping[str, str], in_any_case: Mapping[str, str], text: str) -> str:
    return exact.get(tidy(text), in_any_case.get(tidy(text).casefold(), text))
