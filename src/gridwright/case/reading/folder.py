"""Find and read the tables in a folder."""

import re
from pathlib import Path

import pandas as pd

from gridwright.case.raw import RawTable, Source


def read_tables(path: Path) -> Source:
    source = Source(assumptions=stated_assumptions(path))
    for file in sorted(path.iterdir()):
        if file.suffix == ".csv":
            frame = pd.read_csv(file, dtype=str, keep_default_na=False)
            source.tables.append(RawTable(file.stem, str(file), frame))
        elif file.suffix == ".parquet":
            source.tables.append(RawTable(file.stem, str(file), pd.read_parquet(file)))
    return source


def stated_assumptions(folder: Path) -> list[str]:
    """The bullets under the heading "Assumptions" of a case's README, for the report."""
    readme = folder / "README.md"
    if not readme.is_file():
        return []
    content = readme.read_text(encoding="utf-8", errors="replace")
    section = re.search(r"^#+ Assumptions\s*$(.*?)(?=^#|\Z)", content, re.MULTILINE | re.DOTALL)
    bullets = re.findall(r"^- (.*(?:\n  .*)*)", section[1], re.MULTILINE) if section else []
    return [" ".join(bullet.split()) for bullet in bullets]
