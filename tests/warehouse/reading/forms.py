"""One table written in the forms that users have it in."""

import csv
import gzip
import io
import json
import zipfile
from dataclasses import dataclass
from datetime import date

import polars as pl
import xlsxwriter
import xlwt

DATES = {
    "iso": lambda day: day.isoformat(),
    "day_first": lambda day: f"{day:%d/%m/%Y}",
    "month_first": lambda day: f"{day.month}/{day.day}/{day.year}",
    "dots": lambda day: f"{day:%d.%m.%Y}",
    "compact": lambda day: f"{day:%Y%m%d}",
    "name": lambda day: f"{day:%d-%b-%Y}",
    "long": lambda day: f"{day:%A, %B} {day.day}, {day.year}",
    "timestamp": lambda day: f"{day}T23:30:00-05:00",
    "serial": lambda day: str((day - date(1899, 12, 30)).days),
}
HEADINGS = {"same": str, "upper": str.upper, "words": lambda name: f" {name.replace('_', ' ').title()} "}


@dataclass(frozen=True)
class Form:
    container: str = "csv"
    encoding: str = "utf-8"
    separator: str = ","
    line_end: str = "\n"
    quote_all: bool = False
    point: str = "."
    thousands: str = ""
    brackets: bool = False
    dates: str = "iso"
    missing: str = ""
    headings: str = "same"
    decorated: bool = False
    reversed_columns: bool = False

    def text(self, value):
        if value is None:
            return self.missing
        if isinstance(value, date):
            return DATES[self.dates](value)
        if isinstance(value, float):
            whole, _, decimals = f"{abs(value):,}".partition(".")
            digits = whole.replace(",", self.thousands) + self.point + decimals
            return digits if value >= 0 else f"({digits})" if self.brackets else f"-{digits}"
        return str(value)

    def write(self, frame):
        """The file's extension and its bytes."""
        frame = frame[:, ::-1] if self.reversed_columns else frame
        frame = frame.rename(HEADINGS[self.headings])
        if self.container == "parquet":
            frame.write_parquet(buffer := io.BytesIO())
            return "parquet", buffer.getvalue()
        if self.container == "jsonl":
            lines = [json.dumps(row, default=self.text) for row in frame.to_dicts()]
            return "jsonl", self.line_end.join(lines).encode(self.encoding)
        rows = [frame.columns, *frame.rows()]
        if self.decorated:
            rows = [
                ["Extract"],
                ["Exported by:", "risk"],
                [],
                *rows[:2],
                [],
                *rows[2:],
                [],
                ["Source: invented"],
            ]
        if self.container in ("xlsx", "xls"):
            return self.container, workbook({"Notes": [["Read me"]], "Data": rows}, self.container)
        quoting = csv.QUOTE_ALL if self.quote_all else csv.QUOTE_MINIMAL
        writer = csv.writer(
            text := io.StringIO(), delimiter=self.separator, lineterminator=self.line_end, quoting=quoting
        )
        writer.writerows([map(self.text, row) for row in rows])
        data = text.getvalue().encode(self.encoding)
        if self.container == "zip":
            return "zip", zipped({"export/data.csv": data, "__MACOSX/._data.csv": b"\0"})
        return ("csv.gz", gzip.compress(data)) if self.container == "gzip" else ("csv", data)


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def workbook(sheets, kind="xlsx"):
    """A cell may be a pair of a value and its number format."""
    buffer = io.BytesIO()
    book = xlwt.Workbook() if kind == "xls" else xlsxwriter.Workbook(buffer, {"in_memory": True})
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if kind == "xls" else book.add_worksheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                usual = "yyyy-mm-dd" if isinstance(cell, date) else "General"
                value, code = cell if isinstance(cell, tuple) else (cell, usual)
                if kind == "xls":
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
                elif value == "#REF!":
                    sheet.write_formula(r, c, "=A1", None, value)
                else:
                    sheet.write(r, c, value, book.add_format({"num_format": code}))
    book.save(buffer) if kind == "xls" else book.close()
    return buffer.getvalue()


def typed_sample(text, feed):
    """A clean file's values, read without the product."""
    names = text.partition("\n")[0].split(",")
    return pl.read_csv(text.encode(), schema={name: feed.schema.get(name, pl.Float64) for name in names})
