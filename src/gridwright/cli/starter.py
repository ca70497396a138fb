"""`gridwright init`: a folder with a config and a small case to edit."""

import shutil
from pathlib import Path

from gridwright.case.schema import NO_LIMIT, OWN_PREFIX, Column
from gridwright.case.tables import TABLES
from gridwright.common.files import RESOURCES, require_empty

STARTER = RESOURCES / "starter"


def make_starter(folder: Path, excel: bool) -> None:
    require_empty(folder)
    ignore = shutil.ignore_patterns("case") if excel else None
    shutil.copytree(
        STARTER, folder, ignore=ignore, copy_function=shutil.copyfile, dirs_exist_ok=True
    )
    if excel:
        _write_workbook(folder / "case.xlsx")
        config = folder / "config.yaml"
        text = config.read_text(encoding="utf-8").replace("path: case}", "path: case.xlsx}")
        config.write_text(text.replace("check case\n", "check case.xlsx\n"), encoding="utf-8")


def _write_workbook(path: Path) -> None:
    """A sheet for each table, with a note on each heading, and a sheet of all possible columns."""
    import pandas as pd  # slow to load, and only needed here

    from gridwright.common.sheets import writing

    with writing(path) as book:
        for name, table in TABLES.items():
            if (file := STARTER / "case" / f"{name}.csv").is_file():
                rows = pd.read_csv(file, keep_default_na=False, na_values=[""])
                sheet = book.sheet(name)
                book.table(sheet, 0, list(rows), rows)
                for at, heading in enumerate(rows):
                    if column := table.column(heading):
                        sheet.write_comment(0, at, _note(column), {"width": 300, "height": 110})
        every = pd.DataFrame(
            {"sheet": name, "column": column.name, "meaning": _note(column)}
            for name, table in TABLES.items()
            for column in (*table.columns[: 1 if name == "technologies" else None], table.values)
            if column
        )
        sheet = book.sheet(f"{OWN_PREFIX}columns")
        book.table(sheet, 0, list(every), every)
        sheet.set_column(2, 2, 150)


def _note(column: Column) -> str:
    default = {NO_LIMIT: "no limit"}.get(column.default, column.default)
    if column.kind == "flag":
        default = "yes" if default else "no"
    blank = "Required." if column.required else "" if default is None else f"Blank means {default}."
    unit = f"Unit: {column.unit}." if column.unit else ""
    return " ".join(filter(None, [f"{column.meaning.replace('`', '')}.", unit, blank]))
