"""Which columns of a series give its time, and which hold values."""

import pandas as pd

from gridwright.case.raw import RawTable, as_text
from gridwright.case.reading.dates import is_date
from gridwright.case.reading.headings import TimeHeading, surest_columns, time_headings
from gridwright.case.reading.names import CaseNames, is_own, is_unnamed, tidy_name
from gridwright.common.errors import Fault
from gridwright.common.words import listed


def time_columns(
    raw: RawTable, rows: pd.Index, names: CaseNames, faults: list[Fault]
) -> tuple[dict[TimeHeading, pd.Series], pd.DataFrame]:
    """The columns from which the time is read, and those that are not about time."""
    texts = [tidy_name(str(heading)) for heading in raw.frame.columns]
    headings = _headings(raw, texts, names)
    found: dict[TimeHeading, pd.Series] = {}
    for at, heading in enumerate(headings):
        if heading in found:
            problem = "this column is given twice", "Remove or rename one of them."
            faults.append(Fault(raw.file, raw.header_row, heading.part, *problem))
        elif heading:
            found[heading] = as_text(raw.frame.iloc[:, at]).set_axis(rows).rename(texts[at])
    used = surest_columns(found)
    if unused := [repr(cells.name) for heading, cells in found.items() if heading not in used]:
        raw.notes.append(
            f"{raw.file}: the time is read from {listed(repr(c.name) for c in used.values())}, "
            f"and not from {listed(unused)}."
        )
    return used, raw.frame.loc[:, [heading is None for heading in headings]]


def _headings(raw: RawTable, texts: list[str], names: CaseNames) -> list[TimeHeading | None]:
    """Where no heading names the time, a column of dates gives it, or else one of row numbers."""
    headings = time_headings(texts, names)
    candidates = {
        at: as_text(raw.frame.iloc[:, at])
        for at, text in enumerate(texts[:4])
        if len(raw.frame) and not (headings[at] or is_own(text) or text in names.columns)
    }
    if not any(heading and heading.part in ("time", "date", "day") for heading in headings):
        # A date for a heading means that the row of headings is missing.
        dated = (at for at, cells in candidates.items() if is_date(str(cells.iloc[0])))
        found = [at for at in dated if not is_date(texts[at])]
        if not found and not any(headings):
            found = [a for a, c in candidates.items() if is_unnamed(texts[a]) and numbers_rows(c)]
            note = f"{raw.file}: it has no column of time, so each row is taken as an hour."
            raw.notes += [note] * bool(found)
        texts = ["time" if [at] == found[:1] else text for at, text in enumerate(texts)]
        headings = time_headings(texts, names)
    times = [at for at, heading in enumerate(headings) if heading and heading.part == "time"]
    days_only = any(raw.frame.iloc[:3, at].duplicated().any() for at in times)
    return time_headings(texts, names, days_only) if days_only else headings


def numbers_rows(cells: pd.Series) -> bool:
    """Whether a column of text just counts the rows, from 0 or 1."""
    numbers = list(cells.str.strip())
    return any(numbers == [str(n + start) for n in range(len(cells))] for start in (0, 1))
