"""Workbooks: Excel's, old and new, and OpenDocument's."""

import datetime
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from gridwright.case.reading.grid import Row
from gridwright.case.reading.limits import MOST_WORKBOOK_CELLS, Unreadable, check_size
from gridwright.case.reading.numbers import EXACT

# The reader would give these cells as blanks, which would then pass as defaults.
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*\bt="e"')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*\bt="str")[^>]*>'
    rb"<f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)
_EXTENT = re.compile(rb'<dimension ref="(?:[A-Z]+\d+:)?([A-Z]+)(\d+)"')


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """The rows of each sheet that has any, with every cell as text."""
    try:
        broken = _broken_cells(path) if zipfile.is_zipfile(path) else {}
        with CalamineWorkbook.from_path(str(path)) as book:
            sheets = {
                name: _cells(book.get_sheet_by_name(name), broken.get(name, {}))
                for name in book.sheet_names
            }
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError):
        remedy = "Open it in a spreadsheet program and save it again, with no password."
        raise Unreadable("it cannot be read as a workbook", remedy) from None
    return {name: list(enumerate(rows, 1)) for name, rows in sheets.items() if any(map(any, rows))}


def _cells(sheet: Any, broken: dict[tuple[int, int], str]) -> list[list[str]]:
    rows = [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), words in broken.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = words
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1] if left < width else ():  # it holds for each row
            cells[left] = rows[top][left]
    return rows


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell!r}{EXACT}"
    if isinstance(cell, datetime.timedelta):  # how 24:00 is stored
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return cell.isoformat() if isinstance(cell, datetime.date | datetime.time) else str(cell)


def _broken_cells(path: Path) -> dict[str, dict[tuple[int, int], str]]:
    """By sheet, the cells with an error value or a formula that was never calculated."""
    with zipfile.ZipFile(path) as archive:
        check_size(size=sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        broken = {}
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        for sheet in book.iterfind(".//{*}sheet"):
            target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
            content = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            if extent := _EXTENT.search(content[:4000]):
                rows, columns = int(extent[2]), _column(extent[1]) + 1
                check_size(rows=rows, columns=columns, most_cells=MOST_WORKBOOK_CELLS)
            broken[sheet.attrib["name"]] = {
                (int(row) - 1, _column(letters)): words
                for pattern, words in ((_ERROR_CELL, "#ERROR!"), (_UNCALCULATED, "#UNCALCULATED!"))
                for letters, row in pattern.findall(content)
            }
    return broken


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1
