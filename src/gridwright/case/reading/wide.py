"""The quick way through a series of many columns: its numbers are never kept as text."""

import csv
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridwright.case.raw import RawTable
from gridwright.case.reading.grid import is_marked
from gridwright.case.reading.headings import time_heading
from gridwright.case.reading.limits import check_size
from gridwright.case.reading.names import tidy_name
from gridwright.case.reading.numbers import MARKS, bare_numbers, decimal_mark, stated_mark

WIDE_FROM = 50  # columns
ROWS_AT_ONCE = 32


def fill_wide(raw: RawTable, headings: list[str], text: str, start: int, separator: str) -> bool:
    """Give `raw` its frame, from the lines at `start`, which follow the headings.

    Each must have its time first, and then only bare numbers and blanks. If one does not, this
    gives False and leaves `raw` as it was, for the reading that can say what is wrong.
    """
    if len(headings) < WIDE_FROM:
        return False
    timed = (at for at, heading in enumerate(headings) if time_heading(tidy_name(heading)))
    lead = max(timed, default=0) + 1
    lines = _filled_lines(text, start, raw.header_row + 1, separator)
    most_rows = text.count("\n", start) + (not text.endswith("\n"))
    values = np.empty((len(headings) - lead, 0))
    mark = stated_mark(raw.options) or raw.decimal
    rows: list[int] = []
    times: list[list[str]] = []
    while block := list(islice(lines, ROWS_AT_ONCE)):
        check_size(rows=len(rows) + len(block), columns=len(headings))
        parts = [line.split(separator, lead) for _, line in block]
        if any(len(part) <= lead for part in parts):
            return False
        cells = pc.split_pattern(pa.array([part.pop() for part in parts]), separator)
        block_times = [_times(separator.join(part), separator, headings[:lead]) for part in parts]
        if not all(block_times) or set(cells.value_lengths().to_pylist()) != {len(values)}:
            return False
        mark = mark or decimal_mark([cells.values], None)
        if mark is None or (numbers := bare_numbers(cells.values, mark)) is None:
            return False
        numbers = numbers.reshape(len(block), -1)
        if np.isnan(numbers).all(axis=1).any():  # it may be a remark below the table
            return False
        if not rows:  # a row has a separator for each number, however many lines are empty
            values = np.empty((len(values), min(most_rows, len(text) // len(values))))
        values[:, len(rows) : len(rows) + len(block)] = numbers.T
        rows += [number for number, _ in block]
        times += block_times
    if not rows:
        return False
    frames = pd.DataFrame(times, dtype="str"), pd.DataFrame(values[:, : len(rows)].T, copy=False)
    raw.frame, raw.rows = pd.concat(frames, axis=1).set_axis(headings, axis=1), rows
    raw.options["decimal"] = next(name for name, each in MARKS.items() if each == mark)
    return True


def _filled_lines(text: str, start: int, number: int, separator: str) -> Iterator[tuple[int, str]]:
    while start < len(text):
        end = text.find("\n", start) % (len(text) + 1)
        line = text[start:end].removesuffix("\r")
        if line.strip(f"{separator} "):
            yield number, line
        start, number = end + 1, number + 1


def _times(start_of_line: str, separator: str, headings: list[str]) -> list[str]:
    """The cells before the numbers. None are given for a comment or for repeated headings."""
    try:
        (cells,) = csv.reader(
            [start_of_line], delimiter=separator, skipinitialspace=True, strict=True
        )
    except csv.Error:
        return []
    odd = "\r" in start_of_line or is_marked(cells) or cells == headings
    return [] if odd or len(cells) != len(headings) else cells
