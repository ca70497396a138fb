"""Checks within and across the tables of a case."""

from collections.abc import Callable, Iterator
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.reading.names import plain_key
from gridwright.case.schema import Column, Table
from gridwright.case.series import demand_columns
from gridwright.case.tables import SERIES, TABLES
from gridwright.common.errors import MOST_FAULTS_IN_A_COLUMN, Fault, first_few, suggest


def check_case(case: Case) -> Iterator[Fault]:
    for name, table in TABLES.items():
        frame = case[name]
        if table.required and not len(frame.index):
            yield Fault(name, None, None, "this table is missing or empty", f"Add {name}.csv.")
        for heading in _worth_checking(frame, table):
            if column := table.column(heading):
                yield from _check_column(case, name, frame[heading], column)
        if (key := table.columns[0]).refers_to and frame.index.name:
            yield from _check_column(case, name, frame.index.to_series(), key)
    yield from _check_technologies(case)
    yield from _check_sizes(case)
    yield from _check_series(case)


def _worth_checking(frame: pd.DataFrame, table: Table) -> pd.Index:
    """In a series of thousands of columns, only those with a value out of range."""
    if table.name not in SERIES or table.values is None:
        return frame.columns if len(frame.index) else frame.columns[:0]
    values = frame.to_numpy(dtype=float)
    return frame.columns[
        ~((values >= table.values.low) & (values <= table.values.high)).all(axis=0)
    ]


def _check_column(case: Case, table: str, cells: pd.Series, column: Column) -> Iterator[Fault]:
    def each(wrong: pd.Series, problem: str, remedy: Callable[[Any], str]) -> list[Fault]:
        faults = [
            case.fault(table, label, str(cells.name), problem.format(cell), remedy(cell))
            for label, cell in cells[wrong].head(MOST_FAULTS_IN_A_COLUMN).items()
        ]
        return first_few(faults, int(wrong.sum())) if faults else []

    given = cells.notna()
    if column.required:
        yield from each(
            ~given,
            "a value is needed",
            lambda _: (
                "Fill it in." if given.any() else "Add this column, with a value in each row."
            ),
        )
    if column.kind in ("number", "integer"):
        small = cells <= column.low if column.above_low else cells < column.low
        least = f"more than {column.low:g}" if column.above_low else f"{column.low:g} or more"
        yield from each(small, "{:g} is too small", lambda _: f"Give {least}.")
        percent = " If these are percent, divide by 100 or add the % sign." * column.is_ratio
        yield from each(
            cells > column.high,
            "{:g} is too large",
            lambda _: f"Give {column.high:g} or less.{percent}",
        )
    if column.choices:
        yield from each(
            ~cells.isin(column.choices) & given,
            f"'{{}}' is not a {column.name}",
            lambda c: suggest(c, column.choices),
        )
    if column.refers_to and (case.has(column.refers_to) or not TABLES[column.refers_to].required):
        known = case[column.refers_to].index
        yield from each(
            given & ~cells.isin(known),
            f"'{{}}' is not in the {column.refers_to} table",
            lambda c: suggest(c, known),
        )


def _check_technologies(case: Case) -> Iterator[Fault]:
    """A misspelt technology would silently lose its defaults."""
    listed, used = case["technologies"].index, case["generators"]["technology"]
    spelt = {plain_key(name): name for name in listed}
    unused = list(listed.difference(used))
    for label, name in used[~used.isin(listed)].drop_duplicates().items():
        meant = spelt.get(plain_key(name)) or next(
            iter(get_close_matches(name, unused, 1, 0.8)), None
        )
        if meant:
            problem = f"'{name}' is not in the technologies table, but '{meant}' is"
            remedy = "Spell them alike, or give each a row there."
            yield case.fault("generators", label, "technology", problem, remedy)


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
            yield from case.faults(
                name, no_life, "lifetime_years", f"has {capital}", "Give a life."
            )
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
    stores = case["storage"]
    per_kwh = stores[["annual_cost_per_kwh", "capital_cost_per_kwh"]].notna().any(axis=1)
    outlook = case["costs"].dropna(
        subset=["annual_cost_per_kwh", "capital_cost_per_kwh"], how="all"
    )
    priced = per_kwh | stores["technology"].isin(outlook["technology"])
    new = (stores["status"] == "expandable") & (stores["capacity_mw"] == 0)
    yield from case.faults(
        "storage",
        stores["hours"].isna() & ~(new & priced),
        "hours",
        "has no size in energy",
        "Give it. Only new expandable storage with a cost per kWh may leave it blank.",
    )
    loop = lines["from_bus"] == lines["to_bus"]
    yield from case.faults("lines", loop, "to_bus", "joins a bus to itself", "Change one end.")


def _check_series(case: Case) -> Iterator[Fault]:
    buses, demand = case["buses"], case["demand"]
    places = [*buses.index, *case.zones]
    for name in demand.columns.difference(places)[:MOST_FAULTS_IN_A_COLUMN] if places else ():
        yield case.fault("demand", None, name, "this is no bus or zone", suggest(name, places))
    if case.has("demand"):
        drawn_on = demand_columns(case)
        for name in demand.columns.intersection(case.zones).difference(drawn_on):
            problem = "buses of this zone have columns of their own, so its demand is given twice"
            yield case.fault("demand", None, name, problem, "Give it by zone or by bus, not both.")
        for name in {*demand.columns} & {*buses.index} & {*case.zones}:
            if buses.at[name, "zone"] != name:
                problem = "this names both a zone and a bus of another zone"
                yield case.fault("demand", None, name, problem, "Rename one of them.")
        covered = drawn_on.isin(demand.columns)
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
        own, other = case["availability"].index, demand.index
        problem = f"it runs from {own[0]} to {own[-1]}, and demand from {other[0]} to {other[-1]}"
        yield case.fault("availability", None, "time", problem, "Give both the same hours.")
