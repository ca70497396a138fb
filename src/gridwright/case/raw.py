"""Tables as a reader or an importer hands them over: not yet typed, merged or checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gridwright.common.errors import Fault


@dataclass
class RawTable:
    name: str
    file: str  # as errors should name it
    frame: pd.DataFrame  # cells as text or as typed values
    rows: Sequence[int] | None = None  # each row's number in the file; by default 2, 3, ...
    header_row: int = 1
    decimal: str | None = "."  # the decimal mark to assume where no number shows it
    options: dict[str, str] = field(default_factory=dict)  # stated above the headings
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # warnings that typing its cells gave


@dataclass
class Source:
    """One layer of a case. A later layer adds rows, and changes the cells that it fills in."""

    tables: list[RawTable] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)  # tables that `faults` kept from being read

    @classmethod
    def of(cls, frames: dict[str, pd.DataFrame], file: str | None = None) -> "Source":
        """A source made of frames that are already in memory."""
        return cls([RawTable(n, f"{file} ({n})" if file else n, f) for n, f in frames.items()])


def as_text(cells: pd.Series) -> pd.Series:
    """7.0 gives "7", as a name typed into a spreadsheet would."""
    if isinstance(cells.dtype, pd.StringDtype):
        return cells.astype("str")

    def spelt(cell: Any) -> str:
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)

    return cells.astype(object).map(spelt, na_action="ignore").astype("str")
