"""Formats that name their own columns: Parquet and JSON Lines. The names stand as row 0."""

import io
import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import duckdb
import polars as pl

from warehouse.reading import memory
from warehouse.reading.formats.grid import Grid, from_rows, number_text, numbered
from warehouse.reading.reader import ROW, FileReader, Unreadable
from warehouse.store.connection import in_memory

_BYTES_A_CELL = 16
_BYTES_A_RECORD = 20
_ARRAY_COPIES = 3


def parquet_grid(data: bytes, reader: FileReader, name: str) -> Grid:
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        width = len(scan.collect_schema())
        reader.limit("max_columns", width, f"has {width:,} columns")
        rows, size = scan.select(pl.len()).collect().item(), _unpacked_size(data)
        megabytes = rows * width * _BYTES_A_CELL / 1e6
        reader.limit("max_unpacked_mb", megabytes, f"unpacks to about {megabytes:,.0f} MB")
        memory.require_for_table(reader, size + megabytes * 1e6, rows, width)
        frame = scan.collect()
        texts = pl.DataFrame(_text(series.alias(str(n))) for n, series in enumerate(frame))
    except (pl.exceptions.PolarsError, OSError) as error:
        raise Unreadable(f"is a damaged Parquet file ({error}); export it again") from None
    header = pl.DataFrame({str(n): [column] for n, column in enumerate(frame.columns)})
    return Grid(numbered(pl.concat([header, texts]), first=0), name, {"format": "Parquet"})


def _unpacked_size(data: bytes) -> int:
    """As the footer gives it. polars does not tell, and DuckDB reads only from a file."""
    footer = data[-8 - int.from_bytes(data[-8:-4], "little") :]
    with tempfile.NamedTemporaryFile() as file, in_memory() as connection, suppress(duckdb.Error):
        file.write(b"PAR1" + footer)
        file.flush()
        sizes = connection.execute(
            "SELECT sum(total_uncompressed_size) FROM parquet_metadata(?)", [file.name]
        )
        return sizes.fetchall()[0][0] or 0
    return len(data)


def _text(series: pl.Series) -> pl.Series:
    if series.dtype.is_float() or series.dtype.is_decimal():
        return number_text(series)
    if series.dtype.is_nested() or series.dtype in (pl.Duration, pl.Object):
        return pl.Series(series.name, [None if v is None else repr(v) for v in series.to_list()], pl.String)
    return series.cast(pl.String)


def json_grid(data: bytes, reader: FileReader, name: str, facts: dict[str, str]) -> Grid:
    places: dict[str, None] = {}
    numbers, most_rows = [0], data.count(b"{")
    is_array = re.match(rb"\s*\[", data) is not None  # which is parsed whole, and not a line at a time
    size = len(data) * (_ARRAY_COPIES if is_array else 1) + most_rows * _BYTES_A_RECORD
    memory.require_for_table(reader, size, most_rows, 1)

    def rows() -> Iterator[list[str | None]]:
        for number, record in _records(data):
            if not isinstance(record, dict):
                raise Unreadable("is not a JSON object; write one {...} record a line", number)
            if not places.keys() >= record.keys():
                places.update(dict.fromkeys(record))
                reader.limit("max_columns", len(places), "has too many columns", number)
                memory.require_for_table(reader, size, most_rows, len(places), in_python=True)
            numbers.append(number)
            yield [_cell(record.get(key)) for key in places]

    try:
        body = from_rows(rows())
        cells = pl.concat([from_rows([list(places)]), body], how="diagonal")
    except UnicodeEncodeError:
        raise Unreadable("holds half of a \\u escape pair; export it again") from None
    return Grid(
        numbered(cells).with_columns(pl.Series(ROW, numbers)), name, {"format": "JSON Lines", **facts}
    )


def _records(data: bytes) -> Iterator[tuple[int, Any]]:
    if data.lstrip().startswith(b"["):
        yield from enumerate(_parsed(data, None), 1)
    else:
        yield from ((n, _parsed(line, n)) for n, line in enumerate(data.splitlines(), 1) if line.strip())


def _parsed(text: bytes, row: int | None) -> Any:
    try:
        return _DECODER.decode(text.decode())
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"is not valid JSON ({error}); write one complete record a line", row) from None


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("a name stands twice in one record")
    return record


def _cell(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value)


_DECODER = json.JSONDecoder(
    object_pairs_hook=_record, parse_int=str, parse_float=lambda text: text.removesuffix(".0")
)
