"""Give each column of a raw table its type."""

import pandas as pd

from gridwright.case.raw import RawTable
from gridwright.case.schema import Column, Table
from gridwright.errors import Fault, suggest


def parse_table(raw: RawTable, table: Table, faults: list[Fault]) -> pd.DataFrame:
    """The given columns, typed, with blanks as NaN and the file's row numbers as the index."""
    rows = range(2, len(raw.frame) + 2) if raw.rows is None else raw.rows
    frame = raw.frame.set_axis(pd.Index(rows))
    parsed = {}
    for name in frame.columns:
        column = table.column(str(name))
        if column is None:
            remedy = suggest(name, (c.name for c in table.columns))
            faults.append(Fault(raw.file, 1, name, "unknown column", remedy))
            continue
        cells = frame[name].mask(frame[name] == "")
        values = parsed[str(name)] = _parse_column(cells, column)
        for row, cell in cells[values.isna() & cells.notna()].items():
            problem = f"'{cell}' is not a {column.kind}"
            faults.append(Fault(raw.file, row, name, problem, "Correct it."))
    return pd.DataFrame(parsed, index=frame.index)


def _parse_column(cells: pd.Series, column: Column) -> pd.Series:
    if column.kind == "text":
        return cells.astype("str").str.strip()
    if column.kind == "flag":
        return cells.astype("str").str.lower().map({"true": True, "false": False}).astype("boolean")
    if column.kind == "time" and pd.api.types.is_datetime64_any_dtype(cells):
        return cells
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    if column.kind == "time":
        return numbers.astype(int) if numbers.notna().all() else pd.to_datetime(cells)
    return numbers
