"""What the files under a study's `components` declare, and the tables that they add to a case."""

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from gridwright.case.case import Case
from gridwright.case.complete import fill_blanks, with_every_column
from gridwright.case.schema import OWN_PREFIX, Column, Table
from gridwright.case.tables import TABLES
from gridwright.common.errors import GridwrightError
from gridwright.common.user_code import CodeFile

PLAIN_NAME = r"[a-z][a-z0-9]*(_[a-z0-9]+)*"
_NAME_RULE = "small letters and digits, joined by '_'"


class Declared(NamedTuple):
    name: str
    kind: Any  # the subclass of `Component`
    table: Table | None
    check: Callable[[Any], None] | None


@cache
def declared_in(file: CodeFile) -> Declared:
    module = file.module
    classes: set[Any] = {x for x in vars(module).values() if inspect.isclass(x)}
    # Known by an attribute, as neither a case nor an audit may import the model.
    kinds = [x for x in classes if x.__module__ == module.__name__ and hasattr(x, "reads_ledger")]
    if len(kinds) != 1:
        raise file.fault(
            f"it defines {len(kinds)} subclasses of gridwright.extend.Component. Define one."
        )
    (kind,), check = kinds, getattr(module, "check", None)
    if missing := sorted(kind.__abstractmethods__):
        raise file.fault(f"{kind.__name__} has no method {' or '.join(missing)}. Add it.")
    if not re.fullmatch(PLAIN_NAME, str(getattr(kind, "name", ""))):
        raise file.fault(f"{kind.__name__} needs a `name`, of {_NAME_RULE}.")
    if hasattr(kind, "check") or not (check is None or callable(check)):
        raise file.fault("`check` must be a function of the file, outside the class.")
    if kind.table is not None and (problem := _table_problem(kind.table)):
        raise file.fault(problem)
    return Declared(kind.name, kind, kind.table, check)


def _table_problem(table: Any) -> str | None:
    columns = table.columns if isinstance(table, Table) else None
    if not (isinstance(columns, tuple) and columns and all(isinstance(c, Column) for c in columns)):
        return "`table` must be a Table, with a tuple of columns."
    names = [column.name for column in columns]
    for name in (table.name, *names):
        if not re.fullmatch(PLAIN_NAME, str(name)) or name.startswith(OWN_PREFIX):
            return f"rename '{name}'. Use {_NAME_RULE}, and do not start with {OWN_PREFIX}."
    if table.name in TABLES:
        return f"a case already has a table '{table.name}'. Choose another name."
    if len({*names}) < len(names):
        return "its table has two columns of one name. Rename one."
    if not isinstance(table.key, tuple) or not {*table.key} <= {*names}:
        return f"its table's key must be a tuple of its columns, such as ('{names[0]}',)."
    if table.values or "time" in names:
        return "its table cannot be a series. Name columns of `availability`, with `profile`."
    named = [name for name, known in TABLES.items() if len(known.key) == 1 and not known.values]
    for column in columns:
        if column.refers_to not in (None, *named):
            return f"'{column.name}' can refer only to one of: {', '.join(named)}."
    return None


def place_of(path: str) -> str:
    """The same for each way to write one file's path."""
    return str(Path(path).expanduser().resolve())


def tables_declared(paths: Iterable[str], known: Iterable[Table] = ()) -> tuple[Table, ...]:
    """`known`, and the tables of these files. Two files may share one, if they define it alike."""
    tables = {table.name: table for table in known}
    for path in paths:
        if (table := declared_in(CodeFile.read(path)).table) is None:
            continue
        table = replace(table, required=False, only=("expansion",))
        earlier = tables.get(table.name, table)
        if (earlier.columns, earlier.key) != (table.columns, table.key):
            raise GridwrightError(
                f"{path}: its table '{table.name}' is not as the case has it from "
                f"{earlier.declared_in[0]}. Define them alike, or rename one. If the file was "
                "edited, load the case again."
            )
        files = tuple(sorted({*earlier.declared_in, place_of(path)}))
        tables[table.name] = replace(table, declared_in=files)
    return tuple(tables.values())


def with_components(case: Case, paths: Iterable[str]) -> Case:
    """A checked case that knows these files' tables. Those that are new to it are empty."""
    own, tables = tables_declared(paths, case.own_tables), dict(case.tables)
    for table in own[len(case.own_tables) :]:
        tables[table.name] = with_every_column(table, None)
        fill_blanks(table, tables[table.name])
    return replace(case, tables=tables, own_tables=own)
