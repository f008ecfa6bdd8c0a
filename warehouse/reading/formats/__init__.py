"""From a file's bytes to its grids of text. The content tells the format, as extensions often lie."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import PurePosixPath

import polars as pl

from warehouse.reading import memory
from warehouse.reading.formats.delimited import delimited_grid
from warehouse.reading.formats.encoding import as_utf8
from warehouse.reading.formats.grid import Grid
from warehouse.reading.formats.records import json_grid, parquet_grid
from warehouse.reading.formats.workbook import chosen, workbook_grids
from warehouse.reading.reader import ROW, FileReader, Unreadable

__all__ = ["Grid", "grids", "is_ignored"]

_EXTENSIONS = "csv tsv tab txt dat psv jsonl ndjson json xlsx xlsm xlsb xls ods parquet pq gz zip"
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx", "icon\r")
_DEEPEST = 2


def is_ignored(name: str) -> bool:
    """Whether a file or folder is hidden, an Office lock file or the operating system's own."""
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES


def grids(data: bytes, reader: FileReader) -> list[Grid]:
    """A grid for each sheet of a workbook or file of an archive; one for any other file."""
    # A backup or an unfinished download would read well enough, and be wrong.
    if not _has_known_extension(reader.name):
        raise Unreadable(
            f"has none of the extensions that are read ({_EXTENSIONS.replace(' ', ', ')}); "
            "rename it, or move it out of the inbox"
        )
    try:
        found = _grids(data, reader, "", 0)
    except (
        zipfile.BadZipFile,
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        ValueError,
    ) as error:
        raise Unreadable(f"cannot be unpacked ({error}); copy or export it again") from None
    except BaseException as error:
        # Some damage makes a library's Rust code panic, and each library has its own class for that.
        if type(error).__name__ != "PanicException":
            raise
        raise Unreadable("is damaged; copy or export it again") from None
    for grid in found:
        _limit_cells(grid, reader)
    return found


def _has_known_extension(name: str) -> bool:
    extension = PurePosixPath(name).suffix[1:].lower()
    return extension in _EXTENSIONS.split() or not extension or extension.isdigit()


def _grids(data: bytes, reader: FileReader, name: str, depth: int) -> list[Grid]:
    if depth > _DEEPEST:
        raise Unreadable("is an archive within archives; unpack it into the feed's folder")
    if data.startswith(b"\x1f\x8b"):
        return _packed_in("gzip", _grids(_gunzipped(data, reader), reader, name, depth + 1))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(data, reader, depth)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return workbook_grids(data, reader, None)
    if data.startswith(b"PAR1"):
        return [parquet_grid(data, reader, name)]
    if data.startswith(b"%PDF"):
        raise Unreadable("is a PDF; export the table as CSV or xlsx")
    text, encoding = as_utf8(data, reader)
    if not text or text.isspace():
        raise Unreadable("is empty; export it again. To say that there are no rows, give the header alone")
    if re.match(rb"\s*<[!?a-zA-Z][^>]*>(?![,;\t])", text):
        raise Unreadable("is a web page or XML, not a table; download it again, or save it as CSV or xlsx")
    read = json_grid if re.match(rb"\s*(\[\s*)?\{", text) else delimited_grid
    return [read(text, reader, name, {"encoding": encoding})]


def _gunzipped(data: bytes, reader: FileReader) -> bytes:
    unpacked = io.BytesIO()
    with gzip.open(io.BytesIO(data)) as file:
        while chunk := file.read(1 << 24):
            unpacked.write(chunk)
            reader.limit("max_unpacked_mb", unpacked.tell() / 1e6, "unpacks to too much")
            memory.require(reader, memory.COPIES_OF_TEXT * unpacked.tell())
    return unpacked.getvalue()


def _zipped(data: bytes, reader: FileReader, depth: int) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        megabytes = sum(member.file_size for member in archive.infolist()) / 1e6
        reader.limit("max_unpacked_mb", megabytes, f"unpacks to {megabytes:,.0f} MB")
        memory.require(reader, memory.COPIES_OF_TEXT * megabytes * 1e6)
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise Unreadable("has a password; unpack it into the feed's folder")
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return workbook_grids(data, reader, archive)
        members = [n for n in archive.namelist() if n[-1] != "/" and not any(map(is_ignored, n.split("/")))]
        names = [name for name in members if _has_known_extension(name)]
        if not names:
            raise Unreadable("holds no table; move it out of the inbox")
        if passed := [name for name in members if name not in names]:
            reader.warn(f"holds files that were not read: {', '.join(passed[:5])}")
        if len(names) > 1 and reader.source.sheet is not None:
            names = chosen(names, reader)
            reader = replace(reader, source=reader.source.model_copy(update={"sheet": None}))
        return [
            grid
            for name in names
            for grid in _packed_in(f"zip, as {name}", _grids(archive.read(name), reader, name, depth + 1))
        ]


def _packed_in(container: str, found: list[Grid]) -> list[Grid]:
    return [replace(grid, facts={**grid.facts, "packed in": container}) for grid in found]


def _limit_cells(grid: Grid, reader: FileReader) -> None:
    most = reader.settings.max_cell_characters
    for series in grid.cells.drop(ROW):
        if (series.str.len_bytes() > most).any():
            longest = grid.cells.select(ROW, length=pl.col(series.name).str.len_chars()).top_k(1, by="length")
            row, length = longest.row(0)
            reader.limit("max_cell_characters", length, f"has a cell of {length:,} characters", row)
