"""Give each column of a raw table its name and its type. Every table passes through here."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.raw import RawTable
from gridwright.case.reading.limits import Unreadable
from gridwright.case.reading.names import TIME_PARTS, is_own, plain_key, tidy_name
from gridwright.case.reading.numbers import Problem, decimal_mark, parse_numbers
from gridwright.case.reading.times import hourly
from gridwright.case.schema import OWN_PREFIX, Column, Table, text
from gridwright.common.errors import Fault, first_few, suggest

_FLAGS = dict.fromkeys(
    ("true", "t", "yes", "y", "1", "1_0", "x", "si", "s", "verdadero", "v", "on"), True
)
_FLAGS |= dict.fromkeys(("false", "f", "no", "n", "0", "0_0", "falso", "off"), False)
_TOTALS = {"total", "totals", "totales", "sum", "suma", "grand_total", "total_general"}
_SHEET_ERRORS = (
    "#ERROR!",
    "#UNCALCULATED!",
    "#N/A",
    "#N/D",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NAME?",
    "#¡REF!",
    "#¡VALOR!",
)


def parse_table(raw: RawTable, table: Table, faults: list[Fault]) -> pd.DataFrame:
    """The given columns, typed, with blanks as NaN and the file's row numbers as the index."""
    rows = pd.Index(range(2, len(raw.frame) + 2) if raw.rows is None else raw.rows)
    given = _named_columns(raw, table, rows, faults)
    written = [
        c
        for column, c in given.values()
        if column.kind in ("number", "integer") and not _is_numeric(c)
    ]
    stated = {"comma": ",", "point": "."}.get(raw.options.get("decimal", "").lower())
    mark = stated or decimal_mark(map(_as_text, written), raw.decimal)

    parsed, time_parts = {}, {}
    for name, (column, cells) in given.items():
        if column.kind == "time":
            time_parts[name] = _as_text(cells)
            continue
        parsed[name], problems = _parse_column(cells, column, mark)
        if "time" in table.key:  # checked here, while each value still has its own row
            blanks = np.flatnonzero(np.isnan(parsed[name]))
            problems = (
                dict.fromkeys(blanks.tolist(), ("it is blank", "Give every hour a value."))
                | problems
            )
            parsed[name] = np.nan_to_num(parsed[name]) if problems else parsed[name]
        faults += first_few(
            [Fault(raw.file, rows[at], name, *problem) for at, problem in problems.items()]
        )
    frame = pd.DataFrame(parsed, rows)
    if time_parts:
        try:
            return hourly(frame, time_parts, raw.options)
        except Unreadable as error:
            faults.append(Fault(raw.file, error.row, "time", error.problem, error.remedy))
            return frame.assign(time=range(len(frame)))  # so that its other faults are found too
    first = table.columns[0].name
    if len(frame) > 1 and first in frame and plain_key(str(frame[first].iloc[-1])) in _TOTALS:
        faults.append(
            Fault(
                raw.file,
                rows[-1],
                first,
                "this looks like a row of totals",
                "Remove it, or rename it.",
            )
        )
    return frame


def _named_columns(
    raw: RawTable, table: Table, rows: pd.Index, faults: list[Fault]
) -> dict[str, tuple[Column, pd.Series]]:
    defined = {column.name: column for column in table.columns}
    keys = [plain_key(str(heading)) for heading in raw.frame.columns]
    # A bus may well be called "Mayo" or "Day"; such a heading is part of the time only if needed.
    parts = TIME_PARTS if "time" in table.key else {}
    if "time" in keys and not {"date", "fecha"} & {*keys}:
        parts = {key: part for key, part in parts.items() if part in ("time", "hour")}
    given: dict[str, tuple[Column, pd.Series]] = {}
    for (heading, cells), key in zip(raw.frame.items(), keys, strict=True):
        name, problem = tidy_name(str(heading)), None
        if not name or name.startswith("Unnamed: "):
            filled = _as_text(cells).str.strip().replace("", None).dropna()
            if len(filled) and list(filled) not in (
                [str(n + start) for n in range(len(cells))] for start in (0, 1)
            ):
                remedy = f"Give it one; start it with {OWN_PREFIX} if the column is your own."
                faults.append(
                    Fault(
                        raw.file,
                        raw.header_row,
                        None,
                        f"the column with '{filled.iloc[0]}' has no heading",
                        remedy,
                    )
                )
            continue  # empty, or just numbering the rows
        if is_own(name):
            if table.values:
                continue
            column = text(name, "")
        elif key in parts:
            name, column = parts[key], defined["time"]
        elif key in defined:
            name, column = key, defined[key]
        elif table.values:
            column = table.values
        else:
            problem = (
                "unknown column",
                f"{suggest(key, defined)} To keep a column of your own, start its name with "
                f"{OWN_PREFIX}.",
            )
        if name in given:
            problem = "this column is given twice", "Remove or rename one of them."
        if problem:
            faults.append(Fault(raw.file, raw.header_row, name, *problem))
        else:
            given[name] = column, cells.set_axis(rows)
    return given


def _is_numeric(cells: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)


def _as_text(cells: pd.Series) -> pd.Series:
    """7.0 gives "7", as a name typed into a spreadsheet would."""
    if isinstance(cells.dtype, pd.StringDtype):
        return cells.astype("str")

    def spelt(cell: Any) -> str:
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)

    return cells.astype(object).map(spelt, na_action="ignore").astype("str")


def _parse_column(
    cells: pd.Series, column: Column, mark: str | None
) -> tuple[Any, dict[int, Problem]]:
    if column.kind == "text":
        return _each_distinct(_as_text(cells), "str", lambda cell: _parse_text(cell, column))
    if column.kind == "flag":
        return _each_distinct(_as_text(cells), "boolean", _parse_flag)
    if _is_numeric(cells):
        values, problems = cells.to_numpy(dtype=float, na_value=np.nan), {}
        if column.default != np.inf or (values == -np.inf).any():
            problems = dict.fromkeys(
                np.flatnonzero(np.isinf(values)).tolist(), ("it is infinite", "Give a number.")
            )
    else:
        values, problems = parse_numbers(_as_text(cells), column, mark)
    if column.kind == "integer":
        broken = np.flatnonzero(np.nan_to_num(values) % 1)
        problems |= {
            int(at): (f"{values[at]:g} is not a whole number", "Give one.") for at in broken
        }
    return values, problems


def _each_distinct(
    cells: pd.Series, dtype: str, parse: Callable[[str], Any]
) -> tuple[Any, dict[int, Problem]]:
    known = {cell: parse(tidy_name(cell)) for cell in cells.fillna("").unique()}
    results = [known[cell] for cell in cells.fillna("")]
    problems = {at: result for at, result in enumerate(results) if isinstance(result, tuple)}
    return pd.array([None if isinstance(r, tuple) else r for r in results], dtype=dtype), problems


def _parse_text(cell: str, column: Column) -> str | Problem | None:
    if cell in _SHEET_ERRORS and not is_own(column.name):
        return f"'{cell}' is a spreadsheet's error", "Mend the formula, and save the file again."
    return (cell.casefold() if column.choices else cell) or None


def _parse_flag(cell: str) -> bool | Problem | None:
    known = not cell.startswith(("-", "#")) and plain_key(cell) in _FLAGS
    return (
        _FLAGS[plain_key(cell)]
        if known
        else (f"'{cell}' is neither yes nor no", "Write yes or no.")
        if cell
        else None
    )
