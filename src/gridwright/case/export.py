"""Write a case as CSV tables to edit."""

from pathlib import Path

import numpy as np

from gridwright.case.case import Case
from gridwright.common.files import require_empty, write_csv


def write_case(case: Case, folder: Path | str) -> None:
    """Columns that hold only their default are left out. Nothing is ever overwritten."""
    folder = Path(folder)
    require_empty(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in case.tables.items():
        if len(frame) and name != "technologies":  # its values are already in `generators`
            table = frame.reset_index(drop=frame.index.name is None)
            unused = [
                column.name
                for column in case.definitions[name].columns
                if column.name in table
                and (table[column.name].isna() | (table[column.name] == column.default)).all()
                and not column.default_unless
            ]
            write_csv(table.drop(columns=unused).replace(np.inf, np.nan), folder / f"{name}.csv")
    sections = {"Assumptions": case.assumptions, "Warnings when it was written": case.warnings}
    text = "".join(
        f"\n## {title}\n\n" + "".join(f"- {line}\n" for line in lines)
        for title, lines in sections.items()
        if lines
    )
    (folder / "README.md").write_text(f"# {folder.name}\n{text}", encoding="utf-8")
