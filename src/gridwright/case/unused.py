"""The filled tables, rows and columns of a case that a study does not use."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.operation_faults import PRICE_COLUMNS
from gridwright.case.own_components import place_of
from gridwright.case.schema import UNCERTAIN, Table, is_read
from gridwright.case.stand_ins import row_names
from gridwright.case.tables.idle import IDLE, Idle
from gridwright.common.words import listed

MOST_ROWS_NAMED = 20


def unused_input(case: Case, analysis: str, settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Entries of `table`, `columns`, `rows`, `row_count` and `reason`, for a whole case.

    No `columns` means whole rows, and no `rows` means all of them. A cell that holds its default
    counts as blank.
    """
    found = unused_in_full(case, analysis, settings)
    return [entry | {"rows": entry["rows"][:MOST_ROWS_NAMED]} for entry in found]


def unused_in_full(case: Case, analysis: str, settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    rules = [rule for rule in _rules(case, analysis) if _applies(rule, settings)]
    files = {*map(place_of, settings.get("components", ()))}
    others = [table.name for table in case.own_tables if files.isdisjoint(table.declared_in)]
    rules.append(Idle(analysis, " ".join(others), why="none of the study's components reads it"))
    found = [
        e for table in case.definitions.values() for e in _of_table(case, table, rules, settings)
    ]
    named = [case[table][column] for table, column in case.profile_columns if table not in others]
    profiles = case["availability"].columns.difference(pd.concat(named).dropna())
    if len(profiles):
        found.append(_entry("availability", list(profiles), "no generator has this profile"))
    if analysis == "expansion" and case.has("market_prices"):
        named = [case["markets"].index.to_series(), *(case[t][c] for t, c in PRICE_COLUMNS)]
        if len(prices := case["market_prices"].columns.difference(pd.concat(named).dropna())):
            found.append(_entry("market_prices", list(prices), "nothing has this price"))
    return found


def possibly_unused(case: Case, analysis: str) -> list[Any]:
    """What each rule finds on its own. While this stays the same, so does `unused_input`."""
    tables = case.definitions.values()
    alone = [_of_table(case, table, [r], {}) for r in _rules(case, analysis) for table in tables]
    return [*(entry for entries in alone for entry in entries), unused_input(case, analysis, {})]


def in_words(entry: Mapping[str, Any]) -> str:
    rows, total = entry["rows"], entry["row_count"]
    which = listed(rows if total <= 5 else [*rows[:4], f"{total - 4:,} more"])
    if entry["columns"]:
        what = listed(entry["columns"], 20) + (f" of {which}" if rows else "")
    else:
        what = which if rows else "the whole table"
    return f"{entry['table']}: {what} ({entry['reason']})."


def _rules(case: Case, analysis: str) -> list[Idle]:
    """Those that follow from who may read each table and column, among the stated ones."""
    view, why = UNCERTAIN if analysis == "expansion" else analysis, f"{analysis} does not read it"
    tables, columns = [], []
    for name, table in case.definitions.items():
        hidden = [
            c.name for c in table.columns if not is_read(c.only, view) and "report" not in c.only
        ]
        if not is_read(table.only, view):
            tables.append(Idle(analysis, name, why=why))
        elif hidden and name != "technologies":  # its values are in `generators` by now
            columns.append(Idle(analysis, name, " ".join(hidden), why))
    stated = [rule for rule in IDLE if analysis in rule.analyses.split()]
    whole_rows = [rule for rule in stated if not rule.columns]
    return [*tables, *whole_rows, *columns, *(rule for rule in stated if rule.columns)]


def _applies(rule: Idle, settings: Mapping[str, Any]) -> bool:
    def is_on(setting: str) -> bool:
        path, _, wanted = setting.partition("=")
        value: Any = settings
        for key in path.split("."):
            value = value.get(key) if isinstance(value, Mapping) else None
        is_set = value is not None and value is not False and value != []
        return value == wanted if wanted else is_set

    return all(map(is_on, rule.when.split())) and not any(map(is_on, rule.unless.split()))


def _of_table(
    case: Case, table: Table, rules: list[Idle], settings: Mapping[str, Any]
) -> Iterator[dict[str, Any]]:
    frame = case[table.name]
    rules = [rule for rule in rules if table.name in rule.tables.split()]
    if not rules or not case.has(table.name):
        return
    left, unnamed = np.ones(len(frame), dtype=bool), _filled(table, frame, rules)
    for rule in rules:
        rows = left & (True if rule.rows is None else np.asarray(rule.rows(frame, case)))
        rows &= ~frame.index.isin(settings.get(rule.but) or [])
        if not rule.columns:
            if rows.any():
                names = None if rows.all() else _names(frame, rows)
                yield _entry(table.name, [], rule.reason, names)
            left &= ~rows
            continue
        cells = {c: unnamed[c] & rows for c in rule.columns.split() if c in unnamed}
        if cells := {column: hit for column, hit in cells.items() if hit.any()}:
            touched = np.any(list(cells.values()), axis=0)
            names = _names(frame, touched) if rule.rows or settings.get(rule.but) else None
            yield _entry(table.name, list(cells), rule.reason, names)
            unnamed |= {column: unnamed[column] & ~hit for column, hit in cells.items()}


def _filled(table: Table, frame: pd.DataFrame, rules: list[Idle]) -> dict[str, np.ndarray]:
    wanted = {name for rule in rules for name in rule.columns.split()}
    columns = [column for column in table.columns if column.name in wanted & {*frame}]
    return {
        c.name: (frame[c.name].notna() & (frame[c.name] != c.default)).to_numpy() for c in columns
    }


def _names(frame: pd.DataFrame, rows: np.ndarray) -> list[str]:
    return list(dict.fromkeys(map(str, row_names(frame)[rows])))


def _entry(
    table: str, columns: list[str], reason: str, rows: list[str] | None = None
) -> dict[str, Any]:
    rows = rows or []
    named = {"table": table, "columns": columns, "rows": rows}
    return named | {"row_count": len(rows), "reason": reason}
