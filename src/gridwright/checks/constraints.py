"""The planner's own constraints, added up again from a plan and its hours."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.books import Books
from gridwright.checks.components.thermal import has_units
from gridwright.checks.costs import audited_running_cost

OF_A_STAGE = "capacity_mw", "new_capacity_mw", "added_mw", "built", "investment"
OF_A_YEAR = "generation_mwh", "demand_mwh", "fuel", "emissions_t", "net_import_mwh"


def audited_bounds(case: Case, year: int) -> pd.DataFrame:
    """`min`, `max` and `penalty` by constraint, blank where none holds in that year."""
    rows = case["constraints"].fillna({"year": -np.inf})
    latest = (
        rows[rows["year"] <= year].sort_values("year", kind="stable").groupby("constraint").tail(1)
    )
    return latest.set_index("constraint").reindex(rows["constraint"].unique())


def _among(labels: Any, cell: Any) -> Any:
    wanted = {part.strip() for part in str(cell).split(";")} - {""} if pd.notna(cell) else set()
    return pd.Index(labels).isin(wanted) | (not wanted)


def picks(case: Case, name: str, term: Any) -> np.ndarray:
    """A mask of the rows of the table `name` that match a term's cells."""
    table, asked_for = case[name], pd.notna(term.name) or pd.notna(term.technology)
    ends = ("from_bus", "to_bus") if name == "lines" else ("bus",)
    inside = np.any([_among(case.zone_of(name, end), term.zone) for end in ends], axis=0)
    counts = (
        name == "generators"
        or asked_for
        or term.quantity in ("investment", "flow_mw", "net_import_mwh")
    )
    return (
        _among(table.get("plant", table.index), term.name)
        & _among(table.get("technology", ["line"] * len(table)), term.technology)
        & _among(table.get("fuel", [None] * len(table)), term.fuel)
        & inside
        & counts
    )


def hourly_quantity(books: Books, term: Any) -> pd.Series:
    """By hour, before its coefficient."""
    case, quantity, units = books.case, term.quantity, books.case["generators"]
    if quantity in ("demand_mwh", "demand_mw"):
        demand, zone = books.given.demand, case["buses"]["zone"]
        zones = zone[demand.columns] if books.rules.by_bus else demand.columns
        return demand.loc[:, _among(zones, term.zone)].sum(axis=1)
    if quantity in ("flow_mw", "net_import_mwh"):
        return _over_lines(books, term)
    if quantity in ("online_mw", "inertia_mws"):
        size = units["unit_size_mw"].fillna(units["capacity_mw"])
        each = (books.online * size).mul(has_units(units)) + books.output.mul(~has_units(units))
        each *= units["inertia_s"] if quantity == "inertia_mws" else 1.0
    elif quantity == "fuel":  # what a price of 1 adds to the running cost
        running, burns = (case, books.output, books.online), 1.0 * units["fuel"].notna()
        each = audited_running_cost(*running, burns) - audited_running_cost(*running, 0 * burns)
        each += books.start_fuel
    else:
        each = books.emissions if quantity == "emissions_t" else books.output
    total = each.loc[:, picks(case, "generators", term)].sum(axis=1)
    if quantity == "output_mw":
        stores = case["storage"].index[picks(case, "storage", term)]
        for column, sign in (("discharge_mw", 1), ("charge_mw", -1)):
            total += sign * books.steps.read("storage", "storage", column, stores).sum(axis=1)
    return total


def _over_lines(books: Books, term: Any) -> pd.Series:
    case = books.case
    lines = case["lines"][picks(case, "lines", term)]
    forward, backward = (
        books.steps.read("flows", "line", column, lines.index)
        for column in ("forward_mw", "backward_mw")
    )
    if term.quantity == "flow_mw":
        return (forward - backward).sum(axis=1)
    arrives = lines["efficiency"].mask(lines["reactance_pu"].notna() & books.rules.by_bus, 1.0)
    start, end = (
        _among(lines[x].map(case["buses"]["zone"]), term.zone) for x in ("from_bus", "to_bus")
    )
    into, out_of = (forward * arrives - backward), (backward * arrives - forward)
    return (into * (end & ~start) + out_of * (start & ~end)).sum(axis=1)
