"""Find and read the tables in a folder or a workbook."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from difflib import get_close_matches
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
from gridwright.case.schema import OWN_PREFIX, Table
from gridwright.case.tables import TABLES
from gridwright.common.errors import Fault, GridwrightError, suggest
from gridwright.common.text import CodePage, decode, shared_code_page

TEXT, WORKBOOK = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".xls", ".ods")
_PROSE = {"readme", "notes", "notas", "about", "license", "licence"}

Known = Mapping[str, Table]  # the tables that a case may have
_SAMPLE_BYTES = 1_000_000  # of each file, from which the encoding is judged


def read_tables(path: Path, other_layers: Sequence[Path] = (), known: Known = TABLES) -> Source:
    """Text that is not Unicode is read in one code page, which also suits `other_layers`."""
    code_page = shared_code_page(_samples([path, *other_layers], known))
    if path.is_dir():
        source, files = Source(assumptions=_stated_assumptions(path)), _files(path)
    elif path.suffix.lower() in WORKBOOK:
        source, files = Source(), [path]
    else:
        raise GridwrightError(
            f"{path} is one file, and a case is a folder of tables or a workbook. Give its folder, "
            "or name its format."
        )
    for file in files:
        name = plain_key(file.stem)
        any_table = file == path or (file.suffix.lower() in WORKBOOK and name not in known)
        with _faults_of(str(file), None if any_table else name, source, known):
            _read_file(file, source, code_page, known, whole_case=file == path)
    first: dict[str, RawTable] = {}
    for raw in source.tables:
        if (other := first.setdefault(raw.name, raw)) is not raw:
            source.unread.add(raw.name)
            problem = f"{other.file} holds the same table"
            source.faults.append(Fault(raw.file, None, None, problem, "Keep one of them."))
        source.warnings += raw.warnings
    source.tables = list(first.values())
    return source


def _files(folder: Path) -> list[Path]:
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    return [file for file in files if file.is_file() and not file.name.startswith((".", "~$"))]


def _samples(folders: Sequence[Path], known: Known) -> Iterator[bytes]:
    """The first lines of each table that is text."""
    for file in (file for folder in folders for file in _files(folder)):
        if file.suffix.lower() in TEXT and plain_key(file.stem) in known:
            with suppress(OSError), file.open("rb") as stream:  # reported when it is read
                yield stream.read(_SAMPLE_BYTES) + stream.readline(_SAMPLE_BYTES)


@contextmanager
def _faults_of(file: str, table: str | None, source: Source, known: Known) -> Iterator[None]:
    """`table` is the name, perhaps misspelt, of the table being read. None: it may be any."""
    try:
        yield
        return
    except Unreadable as error:
        source.faults.append(Fault(file, error.row, None, error.problem, error.remedy))
    except OSError as error:
        problem = f"it cannot be opened ({error.strerror})"
        source.faults.append(Fault(file, None, None, problem, "Check its permissions."))
    source.unread.update(known if table is None else get_close_matches(table, known, n=1))


def _read_file(
    file: Path, source: Source, code_page: CodePage, known: Known, whole_case: bool
) -> None:
    name, suffix = plain_key(file.stem), file.suffix.lower()
    ignored = is_own(file.name) or name in _PROSE or (suffix == ".txt" and name not in known)
    if suffix not in (*TEXT, *WORKBOOK, ".parquet") or (ignored and not whole_case):
        if name in known and not is_own(file.name):
            warning = f"{file} is named like a table, but files of its kind are not read."
            source.warnings.append(warning)
        return
    check_size(size=file.stat().st_size)
    if suffix in WORKBOOK:
        _read_workbook(file, None if whole_case or name not in known else name, source, known)
    elif name not in known:
        raise _unknown(name, "file", known)
    elif suffix in TEXT:
        source.tables.append(read_delimited(file, known[name], code_page))
    else:
        source.tables.append(RawTable(name, str(file), _read_parquet(file)))


def _unknown(name: str, what: str, known: Known) -> Unreadable:
    hint = f"To keep a {what} of your own here, start its name with {OWN_PREFIX}."
    hint += " If it is a component's table, name that component's file."
    return Unreadable("unknown table", f"{suggest(name, known)} {hint}")


def _read_workbook(file: Path, only: str | None, source: Source, known: Known) -> None:
    """A workbook named after a table holds that table; any other holds a sheet for each."""
    sheets = read_sheets(file)
    sheets = {n: rows for n, rows in sheets.items() if not (is_own(n) or plain_key(n) in _PROSE)}
    names = {_sheet_of(known[only], sheets): only} if only else {s: plain_key(s) for s in sheets}
    if not names:
        raise Unreadable("it has no sheet with a table", "Give each table a sheet of its name.")
    for sheet, name in names.items():
        place = f"{file}, sheet '{sheet}'"
        meant = plain_key(file.stem) if len(names) == 1 and name not in known else name
        with _faults_of(place, meant, source, known):
            if name not in known:
                raise _unknown(meant, "sheet or file", known)
            source.tables.append(table_from_rows(sheets[sheet], known[name], place, decimal=None))


def _sheet_of(table: Table, sheets: dict[str, list[Row]]) -> str:
    named = [sheet for sheet in sheets if plain_key(sheet) == table.name]
    fitting = [s for s, rows in sheets.items() if find_header(rows[:HEADER_WITHIN], table)[1][0]]
    for choice in (named, fitting, list(sheets)):
        if len(choice) == 1:
            return choice[0]
    problem = f"it is not clear which of its {len(sheets)} filled sheets is the table"
    raise Unreadable(problem, f"Name that sheet {table.name}.")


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
    try:
        content = "\n".join(decode(readme.read_bytes())[0].splitlines())
    except UnicodeError:
        content = readme.read_text(encoding="utf-8", errors="replace")
    section = re.search(r"^#+ Assumptions\s*$(.*?)(?=^#|\Z)", content, re.MULTILINE | re.DOTALL)
    bullets = re.findall(r"^- (.*(?:\n  .*)*)", section[1], re.MULTILINE) if section else []
    return [" ".join(bullet.split()) for bullet in bullets]
