"""Numbers with decimal commas, thousands marks, percent signs and units."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridwright.case.schema import NO_LIMIT, Column

Problem = tuple[str, str]  # and its remedy

# An invisible mark after a workbook's true numbers. They say nothing of how its text is written.
EXACT = "\u2063"

MARKS = {"comma": ",", "point": "."}

_GROUPED = r"[1-9]\d{0,2}"
_END = r"([eE][+-]?\d+)?\D*$"
# Spellings that can only be read with this decimal mark.
_SHOWS = {
    mark: rf"^[^\d.,]*((0|\d{{4,}})?\{mark}\d+|\d+\{mark}(\d{{1,2}}|\d{{4,}}|\d{{3}}[eE][+-]?\d+)"
    rf"|{_GROUPED}([\{other} '’\xa0\x{{202f}}]\d{{3}})+\{mark}\d+"
    rf"|{_GROUPED}(\{other}\d{{3}}){{2,}}){_END}"
    for mark, other in (".,", ",.")
}
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(?:{_GROUPED}([\{other} '’])\d{{3}}(?:\1\d{{3}})*|\d*)"
        rf"(?:\{mark}\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_NO_LIMIT = {"inf", "+inf", "infinity", "∞", "unlimited", "no limit"}


def stated_mark(options: dict[str, str]) -> str | None:
    return MARKS.get(options.get("decimal", "").lower())


def decimal_mark(columns: Iterable[pd.Series | pa.Array], assumed: str | None) -> str | None:
    """The one mark that a file's numbers show, or else None. With no comma at all, `assumed`."""
    cells = [column if isinstance(column, pa.Array) else pa.array(column) for column in columns]
    if not any(pc.any(pc.match_substring(column, ",")).as_py() for column in cells) and assumed:
        return assumed

    def shows(column: pa.Array, pattern: str) -> bool:
        is_text = pc.invert(pc.ends_with(column, EXACT))
        return pc.any(pc.and_(pc.match_substring_regex(column, pattern), is_text)).as_py()

    shown = [mark for mark, pattern in _SHOWS.items() if any(shows(c, pattern) for c in cells)]
    return shown[0] if len(shown) == 1 else None


def parse_numbers(
    cells: pd.Series, column: Column, mark: str | None
) -> tuple[np.ndarray, dict[int, Problem]]:
    """Values with NaN for blanks, and what is wrong with each cell that gives none, by position."""
    values = bare_numbers(pa.array(cells), mark)
    if values is not None:
        return values, {}
    codes, distinct = pd.factorize(cells.fillna(""))
    parsed = [_parse(text, column, mark) for text in distinct]
    values = np.array([np.nan if isinstance(p, tuple) else p for p in parsed], dtype=float)[codes]
    problems = {
        int(at): p
        for at in np.flatnonzero(np.isnan(values))
        if isinstance(p := parsed[codes[at]], tuple)
    }
    return values, problems


def bare_numbers(cells: pa.Array, mark: str | None) -> np.ndarray | None:
    """The quick way, for cells that hold a bare number or nothing. None if any does not."""
    if mark != "." and pc.any(pc.match_substring(cells, ".")).as_py():
        return None
    if pc.any(blank := pc.equal(pc.binary_length(cells), 0)).as_py():
        cells = pc.if_else(blank, None, cells)
    try:
        with_points = pc.replace_substring(cells, ",", ".") if mark == "," else cells
        values = pc.cast(with_points, pa.float64())
    except pa.ArrowInvalid:
        return None
    finite = pc.all(pc.is_finite(values), min_count=0).as_py()
    return values.to_numpy(zero_copy_only=False) if finite else None


def _parse(cell: str, column: Column, mark: str | None) -> float | Problem:
    if cell.endswith(EXACT):
        return float(cell.removesuffix(EXACT))
    text = " ".join(cell.replace("−", "-").split())
    if not text:
        return np.nan
    if text.casefold() in _NO_LIMIT and column.default == NO_LIMIT:
        return NO_LIMIT
    percent = text.endswith("%")
    if percent and not column.is_ratio:
        remedy = f"Give it in {column.unit or 'plain numbers'}."
        return f"'{text}' is a percentage, and this column is not a share", remedy
    bare = text.removesuffix("%" if percent else column.unit or "%")
    bare = (re.sub(r"^(-?)[$€£] ?|[$€£]$", r"\1", bare) if "money" in column.unit else bare).strip()
    readings = {}
    for decimal in mark or ".,":
        if _WRITTEN[decimal].fullmatch(bare) and re.match(r"[^eE]*\d", bare):
            digits = re.sub(rf"[^\d{decimal}eE+-]", "", bare).replace(",", ".")
            readings[decimal] = float(digits) / (100 if percent else 1)
    if len(set(readings.values())) > 1:
        return (
            f"'{text}' could be {readings['.']:g} or {readings[',']:g}",
            "Write it with no thousands mark, or put the line '# decimal: comma' or "
            "'# decimal: point' above the headings.",
        )
    if not readings or not np.isfinite(value := next(iter(readings.values()))):
        or_blank = "" if column.required else ", or leave it blank for the default"
        return f"'{text}' is not a number", f"Give a number{or_blank}."
    return value
