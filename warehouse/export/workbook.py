"""Export to a workbook: a sheet for each table with rows, and one that describes them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import XlsxFileError

from warehouse.errors import CreditmillError
from warehouse.export.comments import column_comments, view_comment
from warehouse.store.connection import Connection
from warehouse.store.views import SIMULATED_LABEL

SHEET_ROWS = 1_048_575  # below the header
_SHEET_NAME_LENGTH = 31
_CELL_LENGTH = 32_767
_FIRST_SAFE_DAY = date(1900, 3, 1)


def write_workbook(
    connection: Connection,
    path: Path,
    queries: Mapping[str, str],
    simulated: bool,
    progress: Callable[[int, int], None],
) -> None:
    """A table too long for one sheet goes on over further sheets; nothing is cut."""
    counts = {
        name: connection.execute(f"SELECT count(*) FROM ({query})").fetchall()[0][0]
        for name, query in queries.items()
    }
    book = _Book(path, simulated, lambda done: progress(done, sum(counts.values())))
    about = book.sheet("about", ["sheet", "table", "column", "description"])
    described: list[Sequence[object]] = [(None, None, None, SIMULATED_LABEL)] * simulated
    for name, query in queries.items():
        result = connection.sql(query)
        header, rows = result.columns, iter(result.iter_rows())
        sheets = [book.sheet(name, header) for _ in range(0, counts[name], SHEET_ROWS)]
        for sheet in sheets:
            book.fill(sheet, islice(rows, SHEET_ROWS))
        next(rows, None)  # ends the query
        described.append(
            (
                ", ".join(sheet.name for sheet in sheets) or "no rows",
                name,
                None,
                view_comment(connection, name),
            )
        )
        described += [(None, name, *pair) for pair in column_comments(connection, name) if sheets]
    progress(1, 1)
    book.progress = lambda _: None
    book.fill(about, described)
    book.close()


class _Book:
    def __init__(self, path: Path, simulated: bool, progress: Callable[[int], None]) -> None:
        options = {
            "constant_memory": True,
            "tmpdir": str(path.parent),
            "use_zip64": True,
            "nan_inf_to_errors": True,
        }
        self._book = xlsxwriter.Workbook(path, options)
        self._simulated, self.progress, self._written = simulated, progress, 0
        self._bold = self._book.add_format({"bold": True})
        self._day = self._book.add_format({"num_format": "yyyy-mm-dd"})
        self._time = self._book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def sheet(self, name: str, header: Sequence[str]) -> Any:
        title, number = name[:_SHEET_NAME_LENGTH], 1
        while self._book.get_worksheet_by_name(title):
            number += 1
            title = name[: _SHEET_NAME_LENGTH - len(f" {number}")] + f" {number}"
        sheet = self._book.add_worksheet(title)
        sheet.freeze_panes(1, 0)
        if self._simulated:
            sheet.set_header(f"&C{SIMULATED_LABEL}")
        for column, text in enumerate(header):
            sheet.set_column(column, column, max(12, len(text) + 2))
            sheet.write_string(0, column, text, self._bold)
        return sheet

    def fill(self, sheet: Any, rows: Iterable[Sequence[object]]) -> None:
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if value is not None:
                    self._write(sheet, number, column, value)
            self._written += 1
            if self._written % 10_000 == 0:
                self.progress(self._written)

    def close(self) -> None:
        try:
            self._book.close()
        except XlsxFileError as error:
            raise CreditmillError(f"could not write the workbook: {error}") from None

    def _write(self, sheet: Any, row: int, column: int, value: object) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float | Decimal):
            sheet.write_number(row, column, value)
        elif isinstance(value, datetime):
            sheet.write_datetime(row, column, value, self._time)
        elif isinstance(value, date) and value >= _FIRST_SAFE_DAY:
            sheet.write_datetime(row, column, value, self._day)
        elif len(text := str(value)) > _CELL_LENGTH:
            raise CreditmillError(
                f"{sheet.name}, row {row + 1}: a text is too long for a cell; export to .duckdb"
            )
        elif text.startswith("<r>"):  # write_string would pass this on as markup
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:  # never a formula, a number or a link
            sheet.write_string(row, column, text)
