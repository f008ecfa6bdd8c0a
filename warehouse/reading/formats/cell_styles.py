"""What the workbook library leaves out of an xlsx sheet: percent formats, leading zeros and error cells."""

import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_ATTRIBUTE = re.compile(rb'\b([rst])="([^"]*)"')
_FILLED = re.compile(rb'\br="([A-Z]+)(\d+)"[^>/]*>')


@dataclass(frozen=True)
class Styled:
    """``marks`` holds, by column and row from 0, "%", a run of zeros, or an error such as "#REF!".

    ``area`` is the number of cells from A1 to the farthest one in use, over so many ``rows``.
    """

    marks: dict[int, dict[int, str]] = field(default_factory=dict)
    area: int = 0
    rows: int = 0


def styled_cells(archive: zipfile.ZipFile, sheet: str) -> Styled:
    if "xl/workbook.xml" not in archive.namelist():
        return Styled()
    xml, styles = archive.read(_sheet_path(archive, sheet)), _styles(archive)
    columns, last_row = set(), 0
    for filled in _FILLED.finditer(xml):
        columns.add(filled[1])
        last_row = max(last_row, int(filled[2]))
    styled = Styled(area=last_row * (max(map(_column, columns), default=0) + 1), rows=last_row)
    if styles or b't="e"' in xml:
        for cell in _CELL.finditer(xml):
            attributes = dict(_ATTRIBUTE.findall(cell[1]))
            mark = styles.get(attributes.get(b"s", b"0")) if attributes.get(b"t", b"n") == b"n" else None
            if attributes.get(b"t") == b"e" and (error := re.search(rb"v>(#[^<]*)<", cell[2] or b"")):
                mark = error[1].decode()
            if mark and (place := re.fullmatch(rb"([A-Z]+)(\d+)", attributes.get(b"r", b""))):
                styled.marks.setdefault(_column(place[1]), {})[int(place[2]) - 1] = mark
    return styled


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _sheet_path(archive: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = {s.get("name"): v for s in sheets for key, v in s.attrib.items() if key.endswith("}id")}[name]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {entry.get("Id"): entry.attrib["Target"] for entry in links}[link]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _styles(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """The numbers of the styles that show a percentage or leading zeros."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = _BUILT_IN | {
        entry.attrib["numFmtId"]: entry.attrib["formatCode"]
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = {}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = re.sub(r'"[^"]*"|[\\_*].', "", codes.get(style.get("numFmtId", ""), ""))
        if "%" in code or re.fullmatch("00+", code):
            styles[str(number).encode()] = "%" if "%" in code else code
    return styles
