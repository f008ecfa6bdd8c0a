"""Read many small, plain files as one, since a reading costs far more than its few rows do.

A plain file is ASCII CSV with the feed's headings on its first line, and on every other a full row of ISO
dates, bare numbers and single words. It has one reading whatever stands beside it. Such files are joined,
and go through the usual reader. If that has anything at all to say, each is read alone after all, so that
faults and warnings are always those of a single file.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

import polars as pl

from warehouse.feed import Feed
from warehouse.reading.checks import may_hold_fractions
from warehouse.reading.file import ParsedFile, read_bytes
from warehouse.reading.layouts.headings import meaning
from warehouse.reading.reader import FileReader

_WORD = rb"[A-Za-z0-9][A-Za-z0-9_.-]*"
_CELLS = {"date": rb"\d{4}-\d\d-\d\d", "number": rb"-?\d+(?:\.\d+)?"}
_CELLS |= dict.fromkeys(("text", "country", "currency"), _WORD)
_HARMLESS_SETTINGS = {"pattern", "feed", "accumulate"}


def may_be_plain(reader: FileReader) -> bool:
    """As far as its feed, name and settings show."""
    is_as_it_stands = reader.source.model_dump(exclude_defaults=True).keys() <= _HARMLESS_SETTINGS
    return is_as_it_stands and reader.feed.layout is None and reader.name.lower().endswith(".csv")


def read_together(files: Sequence[tuple[bytes, FileReader]]) -> dict[str, ParsedFile]:
    """By name, the readings of those that could be read so, of some files that ``may_be_plain``."""
    alike: dict[bytes, list[tuple[bytes, FileReader]]] = {}
    for data, reader in files:
        header, _, body = data.replace(b"\r\n", b"\n").partition(b"\n")
        if (plain := _plain_rows(header, reader.feed)) and plain.fullmatch(body):
            alike.setdefault(header, []).append((body, reader))
    return {
        parsed.reader.name: parsed for header, bodies in alike.items() for parsed in _joined(header, bodies)
    }


@lru_cache(maxsize=64)
def _plain_rows(header: bytes, feed: Feed) -> re.Pattern[bytes] | None:
    """With a date and a number in every row, none can pass for a row of units, a total or a note."""
    if not re.fullmatch(rb"\w+(,\w+)+", header):
        return None
    meant = [meaning(heading, feed) for heading in header.decode().split(",")]
    columns = [feed[each.column] for each in meant if each and each.column in feed.names and not each.unit]
    if len(columns) < len(meant) or any(column.kind not in _CELLS for column in columns):
        return None
    counts_rows = any(heading.replace(b"_", b"").lower() == b"id" for heading in header.split(b","))
    if counts_rows or not {"date", "number"} <= {column.kind for column in columns if column.required}:
        return None
    cells = (_CELLS[c.kind] if c.required else b"(?:%b)?" % _CELLS[c.kind] for c in columns)
    return re.compile(b"(?:%b\n)+" % b",".join(cells))


def _joined(header: bytes, bodies: list[tuple[bytes, FileReader]]) -> list[ParsedFile]:
    whole = read_bytes(b"".join([header, b"\n", *(body for body, _ in bodies)]), bodies[0][1].fork())
    account, readers = whole.reader, {reader.name: reader for _, reader in bodies}
    sizes = pl.DataFrame({"source_file": list(readers), "rows": [body.count(b"\n") for body, _ in bodies]})
    places = sizes.select("source_file", source_row=pl.int_ranges(2, pl.col("rows") + 2))
    places = places.explode("source_row")
    is_all_there = whole.rows["source_row"].equals(pl.int_range(2, places.height + 2, eager=True))
    if not (whole.whole and is_all_there) or whole.faults.height or account.warnings or account.left_out:
        return []
    rows = whole.rows.with_columns(places)
    doubtful = set(rows.filter(may_hold_fractions(account.feed, "source_file"))["source_file"])
    parsed, first = [], 0
    for name, size in sizes.rows():
        if name not in doubtful:
            readers[name].adopt(account)
            parsed.append(ParsedFile(readers[name], rows.slice(first, size), whole.faults))
        first += size
    return parsed
