"""Find and read the tables in a folder or a workbook."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from gridwright.case.raw import RawTable, Source
from gridwright.case.reading.delimited import read_delimited
from gridwright.case.reading.grid import HEADER_WITHIN, Row, find_header, table_from_rows
from gridwright.case.reading.limits import Unreadable, check_size
from gridwright.case.reading.names import is_own, plain_key
from gridwright.case.reading.workbook import read_sheets
from gridwright.case.schema import OWN_PREFIX
from gridwright.case.tables import TABLES
from gridwright.common.errors import Fault, GridwrightError, suggest

TEXT, WORKBOOK = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".xls", ".ods")
_PROSE = {"readme", "notes", "notas", "about", "license", "licence"}


def read_tables(path: Path) -> Source:
    if path.is_dir():
        source = Source(assumptions=_stated_assumptions(path))
        files = [
            f for f in sorted(path.iterdir()) if f.is_file() and not f.name.startswith((".", "~$"))
        ]
    elif path.suffix.lower() in WORKBOOK:
        source, files = Source(), [path]
    else:
        raise GridwrightError(
            f"{path} is one file, and a case is a folder of tables or a workbook. Give its folder, "
            "or name its format."
        )
    for file in files:
        with _faults_of(str(file), source):
            _read_file(file, source, whole_case=file == path)
    first: dict[str, RawTable] = {}
    for raw in source.tables:
        if (other := first.setdefault(raw.name, raw)) is not raw:
            source.faults.append(
                Fault(
                    raw.file, None, None, f"{other.file} holds the same table", "Keep one of them."
                )
            )
        source.warnings += raw.warnings
    source.tables = list(first.values())
    return source


@contextmanager
def _faults_of(file: str, source: Source) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        source.faults.append(Fault(file, error.row, None, error.problem, error.remedy))
    except OSError as error:
        source.faults.append(
            Fault(
                file,
                None,
                None,
                f"it cannot be opened ({error.strerror})",
                "Check its permissions.",
            )
        )


def _read_file(file: Path, source: Source, whole_case: bool) -> None:
    name, suffix = plain_key(file.stem), file.suffix.lower()
    ignored = is_own(file.name) or name in _PROSE or (suffix == ".txt" and name not in TABLES)
    if suffix not in (*TEXT, *WORKBOOK, ".parquet") or (ignored and not whole_case):
        if name in TABLES and not is_own(file.name):
            source.warnings.append(
                f"{file} is named like a table, but files of its kind are not read."
            )
        return
    check_size(size=file.stat().st_size)
    if suffix in WORKBOOK:
        _read_workbook(file, None if whole_case or name not in TABLES else name, source)
    elif name not in TABLES:
        raise _unknown(name, "file")
    elif suffix in TEXT:
        source.tables.append(read_delimited(file, TABLES[name]))
    else:
        source.tables.append(RawTable(name, str(file), _read_parquet(file)))


def _unknown(name: str, what: str) -> Unreadable:
    return Unreadable(
        "unknown table",
        f"{suggest(name, TABLES)} To keep a {what} of your own here, start its name with "
        f"{OWN_PREFIX}.",
    )


def _read_workbook(file: Path, only: str | None, source: Source) -> None:
    """A workbook named after a table holds that table; any other holds a sheet for each."""
    sheets = {
        n: rows
        for n, rows in read_sheets(file).items()
        if not is_own(n) and plain_key(n) not in _PROSE
    }
    names = (
        {sheet: plain_key(sheet) for sheet in sheets}
        if only is None
        else {_sheet_of(only, sheets): only}
    )
    if not names:
        raise Unreadable("it has no sheet with a table", "Give each table a sheet of its name.")
    for sheet, name in names.items():
        place = f"{file}, sheet '{sheet}'"
        with _faults_of(place, source):
            if name not in TABLES:
                raise _unknown(plain_key(file.stem) if len(names) == 1 else name, "sheet or file")
            source.tables.append(table_from_rows(sheets[sheet], TABLES[name], place, decimal=None))


def _sheet_of(table: str, sheets: dict[str, list[Row]]) -> str:
    named = [sheet for sheet in sheets if plain_key(sheet) == table]
    fitting = [
        s for s, rows in sheets.items() if find_header(rows[:HEADER_WITHIN], TABLES[table])[1][0]
    ]
    for choice in (named, fitting, list(sheets)):
        if len(choice) == 1:
            return choice[0]
    raise Unreadable(
        f"it is not clear which of its {len(sheets)} filled sheets is the table",
        f"Name that sheet {table}.",
    )


def _read_parquet(file: Path) -> pd.DataFrame:
    try:
        about = parquet.read_metadata(file)
        check_size(rows=about.num_rows, columns=about.num_columns)
        frame = pd.read_parquet(file)
    except (pa.ArrowException, ValueError):
        raise Unreadable("it cannot be read as parquet", "Write it again.") from None
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame.index.name = "time"
    return frame.reset_index(drop=frame.index.names == [None], allow_duplicates=True)


def _stated_assumptions(folder: Path) -> list[str]:
    """The bullets under the heading "Assumptions" of a case's README, for the report."""
    readme = folder / "README.md"
    if not readme.is_file():
        return []
    content = readme.read_text(encoding="utf-8", errors="replace")
    section = re.search(r"^#+ Assumptions\s*$(.*?)(?=^#|\Z)", content, re.MULTILINE | re.DOTALL)
    bullets = re.findall(r"^- (.*(?:\n  .*)*)", section[1], re.MULTILINE) if section else []
    return [" ".join(bullet.split()) for bullet in bullets]
