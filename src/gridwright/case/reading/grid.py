"""From rows of cells, as a sheet or a text file holds them, to a table with headings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa

from gridwright.case.raw import RawTable
from gridwright.case.reading.limits import Unreadable, check_size
from gridwright.case.reading.names import TIME_PARTS, plain_key
from gridwright.case.schema import Table

Row = tuple[int, list[str]]  # its number in the file, and its cells
HEADER_WITHIN = 60  # rows
CELLS_AT_ONCE = 2_000_000
_OPTION = re.compile(r"\b(decimal|dates|timezone)\s*[:=]\s*([\w/+-]+)", re.IGNORECASE)


def find_header(rows: Sequence[Row], table: Table) -> tuple[int, tuple[int, int]]:
    """The position of the row that looks most like headings, and how much it does."""
    known = {column.name for column in table.columns} | (
        {*TIME_PARTS} if "time" in table.key else set()
    )

    def score(cells: list[str]) -> tuple[int, int]:
        filled = [cell for cell in cells if cell.strip()]
        return len(
            known.intersection(plain_key(cell) for cell in filled[:100] if len(cell) < 40)
        ), min(len(filled), 2)

    scores = [score(cells) for _, cells in rows]
    best = max(scores, default=(0, 0))
    return (scores.index(best) if scores else 0), best


def table_from_rows(
    rows: Iterable[Row], table: Table, file: str, *, decimal: str | None, cut_short: bool = False
) -> RawTable:
    """Title rows, comments and empty rows and columns are left out.

    `decimal` is the mark to assume when no number shows it. `cut_short` says that the last row
    has no line ending.
    """
    filled = (row for row in rows if any(map(str.strip, row[1])))
    top = list(islice(filled, HEADER_WITHIN))
    if not top:
        raise Unreadable("it is empty", "Give it a row of headings, or remove it.")
    at, _ = find_header(top, table)
    header_row, headings = top[at]
    check_size(columns=len(headings))
    raw = RawTable(table.name, file, pd.DataFrame(), [], header_row, decimal)
    titles = " ".join(" ".join(cells) for _, cells in top[:at])
    raw.options = {key.lower(): value for key, value in _OPTION.findall(titles)}

    numbers: list[int] = []
    pieces: list[list[pa.Array]] = [[] for _ in headings]
    body = _even_rows(chain(top[at + 1 :], filled), headings, raw, cut_short)
    while block := list(islice(body, max(CELLS_AT_ONCE // len(headings), 256))):
        numbers += [number for number, _ in block]
        check_size(rows=len(numbers), columns=len(headings))
        cells = pa.array([cell for _, row in block for cell in row], pa.large_string())
        by_column = cells.take(np.arange(len(cells)).reshape(len(block), -1).T.ravel())
        for place, piece in enumerate(pieces):
            piece.append(by_column.slice(place * len(block), len(block)))
    columns = [
        pd.array(pa.chunked_array(piece, pa.large_string()), dtype="str") for piece in pieces
    ]
    raw.frame, raw.rows = (
        pd.DataFrame(dict(enumerate(columns)), copy=False).set_axis(headings, axis=1),
        numbers,
    )
    return raw


def _even_rows(
    rows: Iterator[Row], headings: list[str], raw: RawTable, cut_short: bool
) -> Iterator[Row]:
    """Rows as wide as the headings. One that is not may have had its values shifted."""
    width, number, cells = len(headings), 0, headings
    widths: dict[int, int] = {}  # the first row of each width
    for number, cells in rows:
        if cells == headings or (cells[0].startswith("# ") and not any(cells[1:])):
            continue
        widths.setdefault(len(cells), number)
        if any(map(str.strip, cells[width:])):
            raise _too_wide(number, len(cells), width)
        yield number, cells if len(cells) == width else (cells + [""] * width)[:width]
    if len(widths) > 1 and max(widths) > width:
        raise _too_wide(widths[max(widths)], max(widths), width)
    if cut_short and len(cells) < width and widths.get(len(cells)) == number and len(widths) == 2:
        raise Unreadable(
            "the file ends in the middle of this row", "Save or copy it again, whole.", number
        )
    if widths and min(widths) < width:
        raw.warnings.append(
            f"{raw.file}, row {widths[min(widths)]}: it has fewer cells than there are headings. "
            "The missing ones at its end are taken as blank."
        )


def _too_wide(row: int, cells: int, headings: int) -> Unreadable:
    return Unreadable(
        f"this row has {cells} cells under {headings} headings",
        "If a number or a name holds the separator, as 1,5 does, put it in quotes.",
        row,
    )
