"""Checks within and across the tables of a case."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.schema import Column
from gridwright.case.tables import SERIES, TABLES
from gridwright.errors import Fault, suggest


def check_case(case: Case) -> Iterator[Fault]:
    for name, table in TABLES.items():
        if table.required and not case.has(name):
            yield Fault(name, None, None, "this table is missing or empty", f"Add {name}.csv.")
        frame = case[name].reset_index(drop=case[name].index.name is None).set_axis(case[name].index)
        for heading in frame.columns:
            if column := table.column(heading):
                yield from _check_column(case, name, frame[heading], column)
    yield from _check_sizes(case)
    yield from _check_series(case)


def _check_column(case: Case, table: str, cells: pd.Series, column: Column) -> Iterator[Fault]:
    def each(wrong: pd.Series, problem: str, remedy: str) -> Iterator[Fault]:
        for label, cell in cells[wrong].items():
            yield case.fault(table, label, str(cells.name), f"{cell} {problem}", remedy)

    given = cells.notna()
    if column.required:
        for label in cells.index[~given]:
            yield case.fault(table, label, str(cells.name), "a value is needed", "Fill it in.")
    if column.kind in ("number", "integer"):
        if column.above_low:
            yield from each(cells <= column.low, "is too small", f"Give more than {column.low:g}.")
        else:
            yield from each(cells < column.low, "is too small", f"Give {column.low:g} or more.")
        yield from each(cells > column.high, "is too large", f"Give {column.high:g} or less.")
    known = case[column.refers_to].index if column.refers_to else column.choices
    if column.refers_to or column.choices:
        where = f"in the {column.refers_to} table" if column.refers_to else f"a {column.name}"
        for label, cell in cells[given & ~cells.isin(known)].items():
            problem = f"'{cell}' is not {where}"
            yield case.fault(table, label, column.name, problem, suggest(cell, known))


def _check_sizes(case: Case) -> Iterator[Fault]:
    for name in ("generators", "storage", "lines"):
        table = case[name]
        size, status = table["capacity_mw"], table["status"]
        unsized = ~np.isfinite(size) & ((name != "lines") | (status == "candidate"))
        yield from case.faults(name, unsized, "capacity_mw", "has no size", "Give it in MW.")
        yield from case.faults(
            name,
            (status == "expandable") & (table["max_capacity_mw"] < size),
            "max_capacity_mw",
            "may not be as large as it already is",
            "Give at least capacity_mw, or leave it blank for no limit.",
        )
        for suffix in ("_per_kw", "") if name == "lines" else ("_per_kw",):
            annual, capital = f"annual_cost{suffix}", f"capital_cost{suffix}"
            paid_once = table[capital].notna()
            both = paid_once & table[annual].notna()
            yield from case.faults(name, both, capital, f"also has {annual}", "Give one of them.")
            no_life = paid_once & table["lifetime_years"].isna()
            yield from case.faults(name, no_life, "lifetime_years", f"has {capital}", "Give a life.")
    units, lines = case["generators"], case["lines"]
    yield from case.faults(
        "generators",
        (units["min_output_mw"] > units["capacity_mw"]) & (units["status"] != "expandable"),
        "min_output_mw",
        "has a minimum output above its capacity",
        "Lower it, or raise capacity_mw.",
    )
    yield from case.faults(
        "generators",
        units["startup_ramp_mw"] < units["min_output_mw"],
        "startup_ramp_mw",
        "could never start, as this is below its minimum output",
        "Give at least min_output_mw, or leave it blank for no limit.",
    )
    loop = lines["from_bus"] == lines["to_bus"]
    yield from case.faults("lines", loop, "to_bus", "joins a bus to itself", "Change one end.")


def _check_series(case: Case) -> Iterator[Fault]:
    buses, demand = case["buses"], case["demand"]
    places = [*buses.index, *case.zones]
    for name in demand.columns.difference(places):
        yield case.fault("demand", None, name, "this is no bus or zone", suggest(name, places))
    if case.has("demand"):
        covered = buses.index.isin(demand.columns) | buses["zone"].isin(demand.columns)
        yield from case.faults(
            "buses",
            (buses["demand_mw"] != 0) & ~covered,
            "demand_mw",
            "has demand, but the demand table has no column for it or its zone",
            "Add that column, or leave demand_mw blank.",
        )
    # `portfolio` can take a profile from its hydrology tables instead.
    profiles = {*case["availability"].columns}
    for name in ("hydrology_classes", "inflow_history"):
        profiles |= {*case.tables.get(name, ())}
    for label, profile in case["generators"]["profile"].dropna().items():
        if profile not in profiles:
            problem = f"'{profile}' is not a column of the availability table"
            yield case.fault("generators", label, "profile", problem, suggest(profile, profiles))
    if all(map(case.has, SERIES)) and not demand.index.equals(case["availability"].index):
        problem = "its hours are not those of the demand table"
        yield case.fault("availability", None, "time", problem, "Give both the same hours.")
