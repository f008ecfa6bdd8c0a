"""The sheets of xlsx and xls workbooks."""

import re
import zipfile
from decimal import Decimal

import polars as pl

from warehouse.reading import memory
from warehouse.reading.formats.cell_styles import Styled, styled_cells
from warehouse.reading.formats.grid import SERIAL_ZERO, SERIAL_ZERO_1904, Grid, number_text, numbered
from warehouse.reading.reader import FileReader, Unreadable, in_source

_BYTES_A_CELL = 32
_XLS_GROWTH = 10  # an xls file does not say how many cells it spans
# An xls workbook's Date1904 record, when set, and the start of the precision record that follows it.
_XLS_1904 = re.compile(rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00")


def workbook_grids(data: bytes, reader: FileReader, archive: zipfile.ZipFile | None) -> list[Grid]:
    import fastexcel

    try:
        size = sum(member.file_size for member in archive.infolist()) if archive else _XLS_GROWTH * len(data)
        memory.require(reader, memory.COPIES_OF_TEXT * size)
        book = fastexcel.read_excel(data)
        grids, is_1904 = [], _counts_from_1904(data, archive)
        for name in chosen(book.sheet_names, reader):
            styled = styled_cells(archive, name) if archive else Styled()
            megabytes = styled.area * _BYTES_A_CELL / 1e6
            reader.limit("max_unpacked_mb", megabytes, f"sheet {name!r} spans {styled.area:,} cells")
            size += styled.area * _BYTES_A_CELL
            memory.require_for_table(reader, size, styled.rows, styled.area // max(styled.rows, 1))
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            reader.limit("max_columns", sheet.width, f"sheet {name!r} has {sheet.width:,} columns")
            # As text, the library rounds numbers to nine decimals; so they are read again as numbers.
            numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
            columns = [
                _as_shown(text, number, styled, column.absolute_index)
                for text, number, column in zip(
                    sheet.to_polars(), numbers, sheet.selected_columns, strict=True
                )
            ]
            facts = {"format": "workbook", "sheet": name} | ({"date system": "1904"} if is_1904 else {})
            grids.append(
                Grid(
                    numbered(pl.DataFrame(columns)),
                    name,
                    facts,
                    hidden=sheet.visible != "visible",
                    serial_zero=SERIAL_ZERO_1904 if is_1904 else SERIAL_ZERO,
                )
            )
    except (fastexcel.FastExcelError, KeyError, SyntaxError) as error:
        cause = str(error).partition("\n")[0]
        raise Unreadable(
            f"is not a workbook that can be opened ({cause}); save it again as xlsx, without a password"
        ) from None
    return grids


def _counts_from_1904(data: bytes, archive: zipfile.ZipFile | None) -> bool:
    """The library allows for it in cells formatted as dates, but a date may also be a bare number."""
    if archive is None:
        return _XLS_1904.search(data) is not None
    if "xl/workbook.xml" not in archive.namelist():
        return False
    return re.search(rb"""date1904=["'](1|true)""", archive.read("xl/workbook.xml")) is not None


def chosen(names: list[str], reader: FileReader) -> list[str]:
    """The sheet that the source names, else all of them."""
    if reader.source.sheet is None:
        return names
    named = [name for name in names if name.strip().lower() == reader.source.sheet.strip().lower()]
    if not named:
        raise Unreadable(
            f"has no sheet {reader.source.sheet!r}, only {', '.join(map(repr, names))}; {in_source('sheet')}"
        )
    return named


def _as_shown(text: pl.Series, number: pl.Series, styled: Styled, column: int) -> pl.Series:
    """A column's cells, with what its formats add: 5% is not 0.05, nor is 007 seven."""
    # The library also takes the text "007" for a number, so only what it has rounded is replaced.
    rounded = text.cast(pl.Float64, strict=False) != number
    cells = number_text(number).zip_with(rounded.fill_null(False), text)
    numeric = number.is_not_null() & text.str.contains(r"^-?[\d.]+$")
    if not (marks := styled.marks.get(column)):
        return cells
    shown = cells.to_list()
    for row, mark in marks.items():
        if row >= len(shown):
            continue
        if mark.startswith("#"):
            shown[row] = mark
        elif numeric[row] and mark == "%":
            shown[row] = f"{Decimal(shown[row]).scaleb(2):f}%"
        elif numeric[row] and shown[row].isdigit():
            shown[row] = shown[row].zfill(len(mark))
    return pl.Series(text.name, shown, pl.String)
