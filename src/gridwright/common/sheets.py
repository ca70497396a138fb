"""Write workbooks in which text stays text."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from gridwright.common.files import whole

LONGEST_TEXT = 32_767  # in a cell


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook, self._styles = workbook, dict[str, Any]()

    def style(self, **properties: Any) -> Any:
        if (key := repr(properties)) not in self._styles:
            self._styles[key] = self.workbook.add_format({"valign": "top", **properties})
        return self._styles[key]

    def sheet(self, name: str) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: Any, **properties: Any) -> None:
        if value is None or value is pd.NaT or value is pd.NA:
            return
        if pd.api.types.is_bool(value):
            value = "yes" if value else "no"
        if isinstance(value, datetime):
            style = self.style(num_format="yyyy-mm-dd hh:mm")
            sheet.write_datetime(row, column, value.replace(tzinfo=None), style)
        elif isinstance(value, Real):
            if math.isfinite(value):
                sheet.write_number(row, column, value, self.style(**properties))
        elif (text := str(value)[:LONGEST_TEXT]).startswith("<r>"):  # or it is taken as markup
            style = self.style(**properties)
            sheet.write_rich_string(row, column, text[:1], style, text[1:], style)
        else:
            sheet.write_string(row, column, text, self.style(**properties))

    def table(
        self,
        sheet: Any,
        top: int,
        headings: Sequence[str],
        rows: pd.DataFrame,
        formats: Sequence[str] | None = None,
    ) -> None:
        """With the headings frozen, and columns as wide as their content."""
        for at, heading in enumerate(headings):
            cells, number_format = rows.iloc[:, at], formats[at] if formats else "General"
            numbers = pd.api.types.is_numeric_dtype(cells) and cells.dtype != bool
            look = {"bold": True, "bg_color": "#e4eef5", "bottom": 1, "text_wrap": True}
            side: dict[str, Any] = {"align": "right"} if numbers else {"indent": 1}
            self.write(sheet, top, at, heading, valign="bottom", **side, **look)
            for row, cell in enumerate(cells, top + 1):
                self.write(sheet, row, at, cell, num_format=number_format, **side)
            shown = [f"{c:,.2f}" if isinstance(c, float) else str(c) for c in cells]
            widest = max([*map(len, shown), *map(len, heading.split()), len(heading) // 2, 7])
            sheet.set_column(at, at, min(widest + 4, 60))
        sheet.set_row(top, 48 if any(" " in heading for heading in headings) else 16)
        sheet.freeze_panes(top + 1, 0)


@contextmanager
def writing(path: Path) -> Iterator[Book]:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        yield Book(workbook)
    with whole(path) as draft:
        draft.write_bytes(content.getvalue())
