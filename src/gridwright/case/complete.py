"""Give a table the columns and defaults that its definition has."""

import pandas as pd

from gridwright.case.schema import Table

_DTYPES = {"text": "str", "number": float, "integer": float, "flag": "boolean", "time": int}


def with_every_column(table: Table, frame: pd.DataFrame | None) -> pd.DataFrame:
    """The frame with every defined column, in the defined order."""
    frame = pd.DataFrame() if frame is None else frame
    defined = {
        column.name: frame[column.name]
        if column.name in frame
        else pd.Series(index=frame.index, dtype=_DTYPES[column.kind])
        for column in table.columns
    }
    frame = pd.concat([pd.DataFrame(defined), frame.drop(columns=defined, errors="ignore")], axis=1)
    return frame.set_index(table.key[0]) if len(table.key) == 1 else frame


def fill_blanks(table: Table, frame: pd.DataFrame) -> None:
    for column in table.columns:
        if column.default is not None:
            filled = frame[column.name].fillna(column.default)
            if column.default_unless:
                filled = filled.where(frame[column.default_unless].isna(), frame[column.name])
            frame[column.name] = filled
            if column.kind == "flag":
                frame[column.name] = frame[column.name].astype(bool)
