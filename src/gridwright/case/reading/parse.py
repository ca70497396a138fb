"""Give each column of a raw table its name and its type. Every table passes through here."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.raw import RawTable, as_text
from gridwright.case.reading.headings import TimeHeading
from gridwright.case.reading.limits import Unreadable
from gridwright.case.reading.names import (
    NO_NAMES,
    SHEET_ERRORS,
    CaseNames,
    is_own,
    is_unnamed,
    plain_key,
    tidy_name,
)
from gridwright.case.reading.numbers import Problem, decimal_mark, parse_numbers, stated_mark
from gridwright.case.reading.steps import FILL_GAPS, hourly
from gridwright.case.reading.time_columns import numbers_rows, time_columns
from gridwright.case.reading.times import read_axis
from gridwright.case.schema import OWN_PREFIX, Column, Table, text
from gridwright.common.errors import Fault, first_few, suggest

_FLAGS = dict.fromkeys(
    ("true", "t", "yes", "y", "1", "1_0", "x", "si", "s", "verdadero", "v", "on"), True
)
_FLAGS |= dict.fromkeys(("false", "f", "no", "n", "0", "0_0", "falso", "off"), False)
_TOTALS = {"total", "totals", "totales", "sum", "suma", "grand_total", "total_general"}
_NO_VALUE = ("n/a", "n/e", "na", "nan", "null", "-", "#n/a")  # as operators mark a gap


def parse_table(
    raw: RawTable, table: Table, faults: list[Fault], names: CaseNames = NO_NAMES
) -> pd.DataFrame:
    """The given columns, typed, with blanks as NaN and the file's row numbers as the index."""
    rows = pd.Index(range(2, len(raw.frame) + 2) if raw.rows is None else raw.rows)
    timed = "time" in table.key
    times, others = time_columns(raw, rows, names, faults) if timed else ({}, raw.frame)
    given = _named_columns(raw, others, table, rows, names, faults)
    numeric = (cells for column, cells in given.values() if column.kind in ("number", "integer"))
    written = [cells for cells in numeric if not _is_numeric(cells)]
    mark = stated_mark(raw.options) or decimal_mark(map(as_text, written), raw.decimal)

    fill = timed and raw.options.get("gaps", "").lower() == "interpolate"
    parsed = {}
    for name, (column, cells) in given.items():
        parsed[name], problems = _parse_column(cells, column, mark)
        if fill:
            gaps = {at for at in problems if str(cells.iloc[at]).strip().lower() in _NO_VALUE}
            problems = {at: problem for at, problem in problems.items() if at not in gaps}
        if problems and timed:  # so that they are not reported as blanks too
            parsed[name] = np.where(np.isin(range(len(rows)), list(problems)), 0.0, parsed[name])
        faults += first_few([Fault(raw.file, rows[at], name, *p) for at, p in problems.items()])
    frame = pd.DataFrame(parsed, rows)
    if times:
        return _series(frame, times, raw, fill, faults)
    first = table.columns[0].name
    if len(frame) > 1 and first in frame and plain_key(str(frame[first].iloc[-1])) in _TOTALS:
        problem, remedy = "this looks like a row of totals", "Remove it, or rename it."
        faults.append(Fault(raw.file, rows[-1], first, problem, remedy))
        return frame.iloc[:-1]
    return frame


def _series(
    frame: pd.DataFrame,
    times: dict[TimeHeading, pd.Series],
    raw: RawTable,
    fill: bool,
    faults: list[Fault],
) -> pd.DataFrame:
    blank = frame.isna()
    try:
        axis = read_axis(times, raw.options, blank.all(axis=1))
        blank = blank.loc[axis.times.index]
        if not fill and blank.any(axis=None):
            frame = frame.fillna(0.0)
        frame, notes = hourly(frame, axis, fill)
        raw.notes += [f"{raw.file}: {note}." for note in notes]
    except Unreadable as error:
        faults.append(Fault(raw.file, error.row, "time", error.problem, error.remedy))
        frame = frame.fillna(0.0).assign(time=range(len(frame)))  # to find its other faults too
    remedy = f"Give every hour a value. {FILL_GAPS}"
    for name in () if fill else blank.columns[blank.any()]:
        rows = blank.index[blank[name]]
        faults += first_few([Fault(raw.file, row, name, "it is blank", remedy) for row in rows])
    return frame


def _named_columns(
    raw: RawTable,
    frame: pd.DataFrame,
    table: Table,
    rows: pd.Index,
    names: CaseNames,
    faults: list[Fault],
) -> dict[str, tuple[Column, pd.Series]]:
    defined = {column.name: column for column in table.columns}
    given: dict[str, tuple[Column, pd.Series]] = {}
    for heading, cells in frame.items():
        key = plain_key(str(heading))
        name, problem = tidy_name(str(heading)), None
        if is_unnamed(name):
            filled = as_text(cells).str.strip().replace("", None).dropna()
            if len(filled) and not numbers_rows(as_text(cells)):
                remedy = f"Give it one; start it with {OWN_PREFIX} if the column is your own."
                unheaded = f"the column with '{filled.iloc[0]}' has no heading"
                faults.append(Fault(raw.file, raw.header_row, None, unheaded, remedy))
            continue  # empty, or just numbering the rows
        if table.values and name in names.columns and name not in defined:
            column = table.values
        elif is_own(name):
            if table.values:
                continue
            column = text(name, "")
        elif key in defined:
            name, column = key, defined[key]
        elif table.values:
            column = table.values
        else:
            hint = f"To keep a column of your own, start its name with {OWN_PREFIX}."
            problem = "unknown column", f"{suggest(key, defined)} {hint}"
        if name in given:
            problem = "this column is given twice", "Remove or rename one of them."
        if problem:
            faults.append(Fault(raw.file, raw.header_row, name, *problem))
        else:
            given[name] = column, cells.set_axis(rows)
    return given


def _is_numeric(cells: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)


def _parse_column(
    cells: pd.Series, column: Column, mark: str | None
) -> tuple[Any, dict[int, Problem]]:
    if column.kind == "text":
        return _each_distinct(as_text(cells), "str", lambda cell: _parse_text(cell, column))
    if column.kind == "flag":
        return _each_distinct(as_text(cells), "boolean", _parse_flag)
    if _is_numeric(cells):
        values, problems = cells.to_numpy(dtype=float, na_value=np.nan), {}
        if column.default != np.inf or (values == -np.inf).any():
            infinite = np.flatnonzero(np.isinf(values)).tolist()
            problems = dict.fromkeys(infinite, ("it is infinite", "Give a number."))
    else:
        values, problems = parse_numbers(as_text(cells), column, mark)
    if column.kind == "integer":
        for at in np.flatnonzero(np.nan_to_num(values) % 1).tolist():
            problems[at] = f"{values[at]:g} is not a whole number", "Give one."
    return values, problems


def _each_distinct(
    cells: pd.Series, dtype: str, parse: Callable[[str], Any]
) -> tuple[Any, dict[int, Problem]]:
    known = {cell: parse(tidy_name(cell)) for cell in cells.fillna("").unique()}
    results = [known[cell] for cell in cells.fillna("")]
    problems = {at: result for at, result in enumerate(results) if isinstance(result, tuple)}
    return pd.array([None if isinstance(r, tuple) else r for r in results], dtype=dtype), problems


def _parse_text(cell: str, column: Column) -> str | Problem | None:
    if cell in SHEET_ERRORS and not is_own(column.name):
        return f"'{cell}' is a spreadsheet's error", "Mend the formula, and save the file again."
    return (cell.casefold() if column.choices else cell) or None


def _parse_flag(cell: str) -> bool | Problem | None:
    if not cell.startswith(("-", "#")) and plain_key(cell) in _FLAGS:
        return _FLAGS[plain_key(cell)]
    return (f"'{cell}' is neither yes nor no", "Write yes or no.") if cell else None
