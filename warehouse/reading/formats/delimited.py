"""CSV and its relatives. polars reads a regular file; Python's reader takes whatever is irregular."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import polars as pl

from warehouse.reading import memory
from warehouse.reading.formats.grid import TOP_ROWS, Grid, from_rows, numbered
from warehouse.reading.reader import FileReader, Unreadable

_SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_SAMPLE_BYTES = 1 << 20
_BYTES_A_ROW_WITH_COMMAS = (
    50  # numbers such as 1,5 are read one by one, which takes as much as this more text
)

# The limit on a cell is a setting, checked with a better message than this module's.
csv.field_size_limit(2**31 - 1)


def delimited_grid(data: bytes, reader: FileReader, name: str, facts: dict[str, str]) -> Grid:
    if b"\0" in data:
        data = re.sub(rb"\0+(?=[,;|\t\r\n\"]|\Z)", b"", data)  # the padding of fixed-width exports
    if re.search(rb"[\x00-\x08\x0e-\x19]", data[:4096]) or b"\0" in data:
        raise Unreadable("is not text, a workbook or Parquet; export it again, or move it out of the inbox")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")
    lines = data[:_SAMPLE_BYTES].split(b"\n", TOP_ROWS)[:TOP_ROWS]
    sample = [line.decode(errors="ignore") for line in lines]
    declared = re.fullmatch(r'"?sep=([\t -~])"?', sample[0])
    separator = reader.source.separator or (declared[1] if declared else _separator(sample))
    width = max(_widths(sample, separator), default=1)
    reader.limit("max_columns", width, f"has {width:,} columns")
    rows, may_have_commas = data.count(b"\n"), separator != "," or b'"' in data
    memory.require_for_table(
        reader, len(data) + rows * _BYTES_A_ROW_WITH_COMMAS * may_have_commas, rows, width
    )
    cells, widths = _regular(data, separator, width) or _irregular(data, separator, reader)
    facts = {"format": "delimited text", **facts, "separator": _SEPARATORS.get(separator, repr(separator))}
    return Grid(numbered(cells), name, facts, separator, widths, not data.endswith(b"\n"))


def _widths(sample: list[str], separator: str) -> list[int]:
    return [len(row) for row in csv.reader(sample, delimiter=separator, skipinitialspace=True) if row]


def _separator(sample: list[str]) -> str:
    """The one that splits the most rows alike."""

    def score(separator: str) -> tuple[int, int]:
        if not any(separator in line for line in sample):
            return 0, 0
        counts = Counter(width for width in _widths(sample, separator) if width > 1)
        return max(((rows, width) for width, rows in counts.items()), default=(0, 0))

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][0] else ","


def _regular(data: bytes, separator: str, width: int) -> tuple[pl.DataFrame, pl.Series | None] | None:
    """The cells, if every row is one line and quotes stand only where the standard has them."""
    quoted = b'"' in data
    if quoted and (separator + " ").encode() in data and re.search(rb"[,;|\t] +\"", data):
        return None
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    try:
        cells = pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            schema=schema,
            truncate_ragged_lines=False,
            missing_columns="insert",
        )
    except pl.exceptions.PolarsError:
        return None
    if not quoted and not cells[:, -1].has_nulls():
        return cells, None
    # Not read_lines, which reserves many times the memory that the text takes.
    as_lines = pl.read_csv(
        data, has_header=False, separator="\0", quote_char=None, schema={"line": pl.String}
    )
    lines = as_lines.to_series().fill_null("")
    if len(lines) != cells.height:
        return None
    if quoted:
        edge = f"\\x{ord(separator):02x}"
        lines = lines.str.replace_all(f'(^|{edge})"(?:[^"]|"")*"', "${1}")
        if lines.str.contains('"', literal=True).any():
            return None
    widths = lines.str.count_matches(separator, literal=True) + 1
    return None if (widths > width).any() else (cells, widths)


def _irregular(data: bytes, separator: str, reader: FileReader) -> tuple[pl.DataFrame, pl.Series]:
    widths: list[int] = []

    def rows() -> Iterator[list[str]]:
        lines, widest = data.count(b"\n"), 0
        text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
        for row in csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True):
            widths.append(len(row))
            reader.limit("max_columns", len(row), "has too many columns", len(widths))
            if len(row) > widest:
                widest = len(row)
                memory.require_for_table(reader, len(data), lines, widest, in_python=True)
            yield row

    try:
        return from_rows(rows()), pl.Series(widths)
    except csv.Error:
        raise Unreadable(
            'has a quotation mark that is not closed at the end of its cell; close it, or double it ("")',
            len(widths) + 1,
        ) from None
