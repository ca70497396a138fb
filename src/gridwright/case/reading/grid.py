"""From rows of cells, as a sheet or a text file holds them, to a table with headings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from gridwright.case.raw import RawTable
from gridwright.case.reading.dates import is_date
from gridwright.case.reading.headings import time_heading
from gridwright.case.reading.limits import Unreadable, check_size
from gridwright.case.reading.names import SHEET_ERRORS, TIME_PARTS, is_unnamed, plain_key
from gridwright.case.schema import Table
from gridwright.common.words import listed

Row = tuple[int, list[str]]  # its number in the file, and its cells
HEADER_WITHIN = 60  # rows
MOST_COMMENTS = 2000  # above the headings
CELLS_AT_ONCE = 2_000_000
_OPTION = re.compile(
    r"\b(decimal|dates|timezone|gaps)\s*[:=]\s*([\w/+-]+(?::\d\d)?)", re.IGNORECASE
)

_LEGEND = re.compile(r"[A-Za-z][\w()]*: ")  # below a series, as in `P: PV system power (W)`


def top_rows(rows: Iterator[Row]) -> list[Row]:
    """The rows among which the headings must be. Comments do not count towards their number."""
    top, left = [], HEADER_WITHIN
    while left and (row := next(rows, None)):
        top.append(row)
        left -= not is_marked(row[1]) or len(top) > MOST_COMMENTS
    return top


def is_marked(cells: list[str]) -> bool:
    """Whether a row starts as a comment does. `####` is a date too wide for its column."""
    first = cells[0].strip() if cells else ""
    broken = first in SHEET_ERRORS or (first.startswith("##") and not first.strip("#"))
    return first.startswith("#") and not (broken and any(cells[1:]))


def find_header(rows: Sequence[Row], table: Table) -> tuple[int, tuple[int, int]]:
    """The position of the row that looks most like headings, and how much it does."""
    known = {column.name for column in table.columns}
    known.update(TIME_PARTS if "time" in table.key else ())

    def score(cells: list[str]) -> tuple[int, int]:
        filled = [cell for cell in cells if cell.strip()]
        short = [cell for cell in filled[:100] if len(cell) < 60]
        # `Time (UTC)` counts for less than `time`, since a title may read `Period, 2024`.
        first = short[:1] + [cell for cell in short[1:4] if plain_key(cell) != "hr"]  # or Croatia
        timed = "time" in table.key and any(map(time_heading, first))
        return 2 * len(known.intersection(map(plain_key, short))) + timed, min(len(filled), 2)

    scores = [score(cells) for _, cells in rows]
    plain = [(0, 0) if is_marked(row[1]) else s for row, s in zip(rows, scores, strict=True)]
    if "time" in table.key and not any(likeness for likeness, _ in plain):
        unmarked = [at for at, (_, row) in enumerate(rows) if any(row) and not is_marked(row)]
        for at, below in pairwise(unmarked):
            if _heads_times(rows[at][1], rows[below][1]) and max(scores)[0] < 2:
                return at, (1, plain[at][1])
    if any(likeness for likeness, _ in plain):  # else the headings may stand behind a #
        scores = plain
    best = max(scores, default=(0, 0))
    return (scores.index(best) if scores else 0), best


def _heads_times(cells: list[str], below: list[str]) -> bool:
    """Whether a row with no word for the time stands above a date, or above unnamed numbers."""
    columns = [pair for pair in zip(cells, below, strict=False) if any(pair)][:4]
    if len(columns) < 2 or any(is_date(heading) for heading, _ in columns):
        return False
    heading, first = columns[0]
    numbered = is_unnamed(heading) and first.strip()[:1].isdigit()
    return numbered or any(is_date(cell) for _, cell in columns)


def table_from_rows(
    rows: Iterable[Row], table: Table, file: str, *, decimal: str | None
) -> RawTable:
    """Title rows, comments and empty rows and columns are left out."""
    raw, headings, below = read_headings(rows, table, file, decimal)
    fill_from_rows(raw, headings, below, table)
    return raw


def read_headings(
    rows: Iterable[Row], table: Table, file: str, decimal: str | None
) -> tuple[RawTable, list[str], Iterator[Row]]:
    """A table with no cells yet, its headings, and the rows below them.

    `decimal` is the mark to assume when no number shows it.
    """
    filled = (row for row in rows if any(map(str.strip, row[1])))
    top = top_rows(filled)
    if not top:
        raise Unreadable("it is empty", "Give it a row of headings, or remove it.")
    at, _ = find_header(top, table)
    header_row, headings = top[at]
    check_size(columns=len(headings))
    raw = RawTable(table.name, file, pd.DataFrame(), [], header_row, decimal)
    titles = " ".join(" ".join(cells) for _, cells in top[:at])
    raw.options = {key.lower(): value for key, value in _OPTION.findall(titles)}
    return raw, headings, chain(top[at + 1 :], filled)


def fill_from_rows(
    raw: RawTable, headings: list[str], rows: Iterator[Row], table: Table, cut_short: bool = False
) -> None:
    """Give `raw` its frame, as text. `cut_short` says that the last row has no line ending."""
    numbers: list[int] = []
    pieces: list[list[pa.Array]] = [[] for _ in headings]
    below = _without_comments(rows, table, len(headings), raw)
    body = _even_rows(below, headings, raw, cut_short)
    while block := list(islice(body, max(CELLS_AT_ONCE // len(headings), 256))):
        numbers += [number for number, _ in block]
        check_size(rows=len(numbers), columns=len(headings))
        cells = pa.array([cell for _, row in block for cell in row], pa.large_string())
        by_column = cells.take(np.arange(len(cells)).reshape(len(block), -1).T.ravel())
        for place, piece in enumerate(pieces):
            piece.append(by_column.slice(place * len(block), len(block)))
    columns = [pd.array(pa.chunked_array(p, pa.large_string()), dtype="str") for p in pieces]
    raw.frame = pd.DataFrame(dict(enumerate(columns)), copy=False).set_axis(headings, axis=1)
    raw.rows = numbers


def _without_comments(
    rows: Iterator[Row], table: Table, width: int, raw: RawTable
) -> Iterator[Row]:
    """No time starts with #, but a name may: `#2 unit`."""
    doubtful = []
    for number, cells in rows:
        legend = _LEGEND.match(cells[0]) and not any(cells[1:])
        if "time" in table.key and (legend or cells[0].startswith("PVGIS (c)")):
            continue
        if is_marked(cells):
            alone = not any(cells[1:]) and (width > 1 or cells[0].startswith("# "))
            if alone or (table.values and table.key[0] in ("time", "year")):
                continue
            if not cells[0].strip()[1:2].isdigit():
                doubtful.append(number)
        yield number, cells
    if doubtful:
        raw.warnings.append(
            f"{raw.file}, row {listed(doubtful)}: it starts with # but has values, so it is read "
            "as a row. To leave it out, remove it."
        )


def _even_rows(
    rows: Iterator[Row], headings: list[str], raw: RawTable, cut_short: bool
) -> Iterator[Row]:
    """Rows as wide as the headings. One that is not may have had its values shifted."""
    width, number, cells = len(headings), 0, headings
    widths: dict[int, int] = {}  # the first row of each width
    for number, cells in rows:
        if cells == headings:
            continue
        widths.setdefault(len(cells), number)
        if any(map(str.strip, cells[width:])):
            raise _too_wide(number, len(cells), width)
        yield number, cells if len(cells) == width else (cells + [""] * width)[:width]
    if len(widths) > 1 and max(widths) > width:
        raise _too_wide(widths[max(widths)], max(widths), width)
    if cut_short and len(cells) < width and widths.get(len(cells)) == number and len(widths) == 2:
        remedy = "Save or copy it again, whole."
        raise Unreadable("the file ends in the middle of this row", remedy, number)
    if widths and min(widths) < width:
        raw.warnings.append(
            f"{raw.file}, row {widths[min(widths)]}: it has fewer cells than there are headings. "
            "The missing ones at its end are taken as blank."
        )


def _too_wide(row: int, cells: int, headings: int) -> Unreadable:
    remedy = "If a number or a name holds the separator, as 1,5 does, put it in quotes."
    return Unreadable(f"this row has {cells} cells under {headings} headings", remedy, row)
