"""CSV and its kin, in any usual encoding and with any usual separator."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from gridwright.case.raw import RawTable
from gridwright.case.reading.grid import Row, fill_from_rows, find_header, read_headings, top_rows
from gridwright.case.reading.limits import Unreadable, check_size
from gridwright.case.reading.wide import fill_wide
from gridwright.case.schema import Table
from gridwright.common.text import CodePage, decode

SEPARATORS = ",;\t|"
_LINE = re.compile(r"([^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+)")
_NAME_IT = "Save it as CSV UTF-8, or put a line such as '# encoding: cp1251' above the headings."
_COMMENT = re.compile(r" *#(?!\d)")


def read_delimited(path: Path, table: Table, code_page: CodePage | None = None) -> RawTable:
    data = path.read_bytes()
    if data.startswith(b"PK\x03\x04"):
        remedy = "Name it .xlsx, or save it as CSV."
        raise Unreadable("it is a workbook or an archive, not text", remedy)
    try:
        text, assumed = decode(data, code_page)
    except UnicodeError:
        raise Unreadable("it is not text in UTF-8, UTF-16, Windows-1252 or GBK", _NAME_IT) from None
    del data
    text = text.removesuffix("\x1a")  # DOS's mark for the end of a file
    check_size(rows=text.count("\n"))
    separator = max(SEPARATORS, key=lambda mark: _likeness(text, mark, table))
    decimal, cut_short = "." if separator == "," else None, not text.endswith(("\n", "\r"))
    raw, headings, below = read_headings(_rows(text, separator), table, str(path), decimal)
    start = next(islice(_LINE.finditer(text), raw.header_row - 1, None)).end()
    is_series = table.values is not None and table.key == ("time",)
    if not (is_series and fill_wide(raw, headings, text, start, separator)):
        fill_from_rows(raw, headings, below, table, cut_short)
    if assumed:
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[: 10**6])
        example = f", which gives '{word[0]}'" if word else ""
        raw.warnings.append(
            f"{path} is not UTF-8, and was read as {assumed}{example}. Are its names garbled? "
            f"{_NAME_IT}"
        )
    return raw


def _likeness(text: str, separator: str, table: Table) -> tuple[int, int]:
    def readable() -> Iterator[Row]:
        with suppress(Unreadable):  # judge by the rows before the fault
            yield from _rows(text, separator)

    return find_header(top_rows(readable()), table)[1]


def _rows(text: str, separator: str) -> Iterator[Row]:
    def cells_of(lines: Iterable[str]) -> Any:
        return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)

    def lines() -> Iterator[str]:
        """A comment may hold quotation marks as it likes, so one that does is quoted whole."""
        for at, (line,) in enumerate(map(re.Match.groups, _LINE.finditer(text)), 1):
            if at == number and '"' in line and _COMMENT.match(line):
                try:
                    next(cells_of([line]))
                except csv.Error:
                    line = '"{}"\n'.format(line.rstrip().replace('"', '""'))
            yield line

    reader, number = cells_of(lines()), 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        remedy = (
            'Close it just before the separator, and write a quote inside a name twice: "a ""b""".'
        )
        raise Unreadable("a quotation mark here is not closed properly", remedy, number) from None
