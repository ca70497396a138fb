"""Tables as a reader or an importer hands them over: not yet typed, merged or checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field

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

    @classmethod
    def of(cls, frames: dict[str, pd.DataFrame], file: str | None = None) -> "Source":
        """A source made of frames that are already in memory."""
        tables = [
            RawTable(name, f"{file} ({name})" if file else name, frame)
            for name, frame in frames.items()
        ]
        return cls(tables)
