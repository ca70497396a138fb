"""Checks within and across the tables of a case."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.faults import bound_faults, name_faults, term_faults
from gridwright.case.operation_faults import operation_faults
from gridwright.case.periods import period_faults
from gridwright.case.reading.names import plain_key
from gridwright.case.river_checks import river_faults
from gridwright.case.schema import Column, Table
from gridwright.case.series import demand_columns
from gridwright.case.tables import SERIES
from gridwright.common.errors import MOST_FAULTS_IN_A_COLUMN, Fault, first_few, suggest

# `portfolio` can take a profile from its hydrology tables instead of `availability`.
_PROFILE_TABLES = ("availability", "hydrology_classes", "inflow_history")
_RIVER_TABLES = ("generators", "technologies", "reservoirs", "inflows", "waterways", *SERIES)
_PER_KWH = ["annual_cost_per_kwh", "capital_cost_per_kwh"]


@dataclass
class Unread:
    """What could not be read. That has been reported, so no check may rest on it."""

    columns: set[tuple[str, str | None]]  # table and column; None for the whole table

    def has(self, table: str, *columns: str) -> bool:
        """Whether the table, or one of these columns of it, lacks values that it was given."""
        tables = (table, "technologies") if table == "generators" and columns else (table,)
        return any((t, column) in self.columns for t in tables for column in (None, *columns))

    def has_times(self) -> bool:
        return any((name, "time") in self.columns for name in SERIES)


def check_case(case: Case, unread: Unread) -> Iterator[Fault]:
    for name, table in case.definitions.items():
        frame = case[name]
        if unread.has(name):
            continue
        if table.required and not len(frame.index) and not unread.has(name, *table.key[:1]):
            yield Fault(name, None, None, "this table is missing or empty", f"Add {name}.csv.")
        for heading in _worth_checking(frame, table):
            if column := table.column(heading):
                if name == "hydrology_classes" and heading in case["reservoirs"].index:
                    column = replace(column, high=np.inf)  # it is in m³/s
                yield from _check_column(case, name, frame[heading], column, unread)
        if (key := table.columns[0]).refers_to and frame.index.name:
            yield from _check_column(case, name, frame.index.to_series(), key, unread)
    if not unread.has("technologies", "technology"):
        yield from _check_technologies(case)
    yield from _check_sizes(case, unread)
    if not (unread.has("buses", "bus", "zone") or unread.has("demand")):
        yield from _check_demand(case)
    if not any(map(unread.has, _PROFILE_TABLES)):
        yield from _check_profiles(case)
    if not any(unread.has(name, "time") for name in SERIES):
        yield from _check_hours(case)
        yield from period_faults(case)
    if not any(table in _RIVER_TABLES for table, _ in unread.columns):
        yield from river_faults(case)
    if not unread.columns:
        yield from operation_faults(case)
    if case.has("constraints") or case.has("constraint_terms"):
        yield from _check_constraints(case, unread)


def _check_constraints(case: Case, unread: Unread) -> Iterator[Fault]:
    if not unread.has("constraints", "constraint", "year", "min", "max"):
        yield from bound_faults(case)
    if not any(unread.has(name, "constraint") for name in ("constraints", "constraint_terms")):
        yield from name_faults(case)
    labels = "generator storage line bus from_bus to_bus zone name technology fuel status".split()  # noqa: SIM905
    tables = "buses", "generators", "storage", "lines", "constraint_terms"
    if not any(unread.has(name, *labels) for name in tables):
        yield from term_faults(case)


def _worth_checking(frame: pd.DataFrame, table: Table) -> pd.Index:
    """In a series of thousands of columns, only those with a value out of range."""
    if table.name not in SERIES or table.values is None:
        return frame.columns if len(frame.index) else frame.columns[:0]
    values = frame.to_numpy(dtype=float)
    in_range = (values >= table.values.low) & (values <= table.values.high)
    return frame.columns[~in_range.all(axis=0)]


def _check_column(
    case: Case, table: str, cells: pd.Series, column: Column, unread: Unread
) -> Iterator[Fault]:
    def each(wrong: pd.Series, problem: str, remedy: Callable[[Any], str]) -> list[Fault]:
        faults = [
            case.fault(table, label, str(cells.name), problem.format(cell), remedy(cell))
            for label, cell in cells[wrong].head(MOST_FAULTS_IN_A_COLUMN).items()
        ]
        return first_few(faults, int(wrong.sum())) if faults else []

    given = cells.notna()
    if column.required and not unread.has(table, column.name):
        remedy = "Fill it in." if given.any() else "Add this column, with a value in each row."
        yield from each(~given, "a value is needed", lambda _: remedy)
    if column.kind in ("number", "integer"):
        small = cells <= column.low if column.above_low else cells < column.low
        least = f"more than {column.low:g}" if column.above_low else f"{column.low:g} or more"
        yield from each(small, "{:g} is too small", lambda _: f"Give {least}.")
        percent = " If these are percent, divide by 100 or add the % sign." * column.is_ratio
        most = f"Give {column.high:g} or less.{percent}"
        yield from each(cells > column.high, "{:g} is too large", lambda _: most)
    if column.choices:
        odd, problem = given & ~cells.isin(column.choices), f"'{{}}' is not a {column.name}"
        yield from each(odd, problem, lambda cell: suggest(cell, column.choices))
    target = case.definitions.get(column.refers_to or "")
    if target and (case.has(target.name) or not target.required):
        if any((target.name, part) in unread.columns for part in (None, *target.key)):
            return
        known = case[target.name].index
        problem = f"'{{}}' is not in the {column.refers_to} table"
        yield from each(given & ~cells.isin(known), problem, lambda cell: suggest(cell, known))


def _check_technologies(case: Case) -> Iterator[Fault]:
    """A misspelt technology would silently lose its defaults."""
    listed, used = case["technologies"].index, case["generators"]["technology"]
    spelt = {plain_key(name): name for name in listed}
    unused = list(listed.difference(used))
    for label, name in used[~used.isin(listed)].drop_duplicates().items():
        nearest = next(iter(get_close_matches(name, unused, 1, 0.8)), None)
        if meant := spelt.get(plain_key(name)) or nearest:
            problem = f"'{name}' is not in the technologies table, but '{meant}' is"
            remedy = "Spell them alike, or give each a row there."
            yield case.fault("generators", label, "technology", problem, remedy)


def _check_sizes(case: Case, unread: Unread) -> Iterator[Fault]:
    for name in ("generators", "storage", "lines", "loads"):
        table = case[name]
        size, status = table["capacity_mw"], table["status"]
        unsized = ~np.isfinite(size) & ((name != "lines") | (status == "candidate"))
        unsized &= not unread.has(name, "capacity_mw", "status", "technology")
        yield from case.faults(name, unsized, "capacity_mw", "has no size", "Give it in MW.")
        shrinks = (status == "expandable") & (table["max_capacity_mw"] < size)
        problem = "may not be as large as it already is"
        remedy = "Give at least capacity_mw, or leave it blank for no limit."
        yield from case.faults(name, shrinks, "max_capacity_mw", problem, remedy)
        for suffix in ("_per_kw", "") if name == "lines" else ("_per_kw",):
            annual, capital = f"annual_cost{suffix}", f"capital_cost{suffix}"
            paid_once = table[capital].notna()
            both = paid_once & table[annual].notna()
            yield from case.faults(name, both, capital, f"also has {annual}", "Give one of them.")
            no_life = paid_once & table["lifetime_years"].isna()
            no_life &= not unread.has(name, "lifetime_years", "technology")
            yield from case.faults(
                name, no_life, "lifetime_years", f"has {capital}", "Give a life."
            )
    units, lines = case["generators"], case["lines"]
    too_high = units["min_output_mw"] > units[["capacity_mw", "unit_size_mw"]].max(axis=1)
    too_high &= units["status"] != "expandable"
    problem, remedy = "has a minimum output above its capacity", "Lower it, or raise capacity_mw."
    yield from case.faults("generators", too_high, "min_output_mw", problem, remedy)
    stuck = units["startup_ramp_mw"] < units["min_output_mw"]
    problem = "could never start, as this is below its minimum output"
    remedy = "Give at least min_output_mw, or leave it blank for no limit."
    yield from case.faults("generators", stuck, "startup_ramp_mw", problem, remedy)
    stores = case["storage"]
    per_kwh = stores[_PER_KWH].notna().any(axis=1)
    outlook = case["costs"].dropna(subset=_PER_KWH, how="all")
    priced = per_kwh | stores["technology"].isin(outlook["technology"])
    priced |= unread.has("costs", "technology", *_PER_KWH) or unread.has("storage", *_PER_KWH)
    new = (stores["status"] == "expandable") & (stores["capacity_mw"] == 0)
    unsized = stores["hours"].isna() & ~(new & priced)
    unsized &= not unread.has("storage", "hours", "status")
    remedy = "Give it. Only new expandable storage with a cost per kWh may leave it blank."
    yield from case.faults("storage", unsized, "hours", "has no size in energy", remedy)
    loop = lines["from_bus"] == lines["to_bus"]
    yield from case.faults("lines", loop, "to_bus", "joins a bus to itself", "Change one end.")


def _check_demand(case: Case) -> Iterator[Fault]:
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
        uncovered = (buses["demand_mw"] != 0) & ~drawn_on.isin(demand.columns)
        problem = "has demand, but the demand table has no column for it or its zone"
        remedy = "Add that column, or leave demand_mw blank."
        yield from case.faults("buses", uncovered, "demand_mw", problem, remedy)


def _check_profiles(case: Case) -> Iterator[Fault]:
    for table, column in case.profile_columns:
        sources = (
            _PROFILE_TABLES if (table, column) == ("generators", "profile") else ["availability"]
        )
        profiles = {profile for name in sources for profile in case[name].columns}
        for label, profile in case[table][column].dropna().items():
            if profile not in profiles:
                problem = f"'{profile}' is not a column of the availability table"
                yield case.fault(table, label, column, problem, suggest(profile, profiles))


def _check_hours(case: Case) -> Iterator[Fault]:
    given = list(filter(case.has, SERIES))
    for name in given[1:]:
        first, usual, time = given[0], case[given[0]].index, case[name].index
        if time.equals(usual):
            continue
        problem = (
            f"it runs from {time[0]} to {time[-1]}, and {first} from {usual[0]} to {usual[-1]}"
        )
        if (usual[0], usual[-1]) == (time[0], time[-1]):  # one has no 29 February
            odd = usual.symmetric_difference(time)
            problem = f"only one of this table and {first} has the hours from {odd[0]} to {odd[-1]}"
        yield case.fault(name, None, "time", problem, "Give both the same hours.")
