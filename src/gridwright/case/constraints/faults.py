"""What can be wrong with the two tables of constraints."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import (
    OF_DEMAND,
    asset_labels,
    items_in,
    picked_by,
    stated_terms,
)
from gridwright.case.costs import lines_with_heat
from gridwright.case.tables.constraints import FILTERS, HOUR, SPAN_OF, YEAR
from gridwright.common.errors import Fault, suggest

BOUNDS, TERMS = "constraints", "constraint_terms"
_NEW = "what is expandable or a candidate"
_COUNTS = {
    "capacity_mw": "generators, and storage or lines that are picked by name or technology",
    "output_mw": "generators, and storage that is picked by name or technology",
    "new_capacity_mw": _NEW,
    "added_mw": _NEW,
    "investment": _NEW,
    "built": "candidates",
    "fuel": "generators that have a fuel",
    "flow_mw": "the lines that are named",
    "net_import_mwh": "lines with just one end in the zones that are named",
}


def bound_faults(case: Case) -> Iterator[Fault]:
    rows = case[BOUNDS].dropna(subset="constraint")
    for label, row in rows[rows["min"] > rows["max"]].iterrows():
        problem = f"'{row['constraint']}' has a min of {row['min']:g}, above its max"
        yield case.fault(BOUNDS, label, "min", problem, "Change one of the two.")
    repeated = rows.duplicated(["constraint", "year"])
    problem = "an earlier row has the same constraint and year"
    remedy = "Give min and max in one row, or give the rows different years."
    yield from case.faults(BOUNDS, repeated, "year", problem, remedy)
    bounded = rows[["min", "max"]].notna().any(axis=1).groupby(rows["constraint"]).transform("any")
    for label, name in rows.loc[~bounded, "constraint"].drop_duplicates().items():
        remedy = "Give a min or a max. A what-if leaves one out with drop_constraints."
        yield case.fault(BOUNDS, label, "max", f"'{name}' has no bound in any row", remedy)


def name_faults(case: Case) -> Iterator[Fault]:
    """Each constraint is in both tables."""
    for table, other, lacks in ((BOUNDS, TERMS, "terms"), (TERMS, BOUNDS, "bounds")):
        here, there = (case[name]["constraint"].dropna() for name in (table, other))
        for label, name in here[~here.isin(there)].drop_duplicates().items():
            hint = suggest(name, there[~there.isin(here)])
            remedy = f"Give it a row in {other}.csv." + f" {hint}" * hint.startswith("Did")
            yield case.fault(table, label, "constraint", f"'{name}' has no {lacks}", remedy)


def term_faults(case: Case) -> Iterator[Fault]:
    terms, assets = case[TERMS][case[TERMS]["quantity"].isin(SPAN_OF)], asset_labels(case)
    for row in terms.itertuples():
        if wrong := _wrong_with(row, assets, case.zones):
            yield case.fault(TERMS, row.Index, *wrong)
    span = terms["quantity"].map(SPAN_OF)
    timed = terms.assign(span=span)[span.isin([YEAR, HOUR])]
    first = timed.groupby("constraint")[["span", "quantity"]].transform("first")
    for row in timed[timed["span"] != first["span"]].dropna(subset="constraint").itertuples():
        problem = (
            f"'{row.constraint}' mixes {row.quantity}, which is for each {row.span}, with "
            f"{first.at[row.Index, 'quantity']}, which is for each {first.at[row.Index, 'span']}"
        )
        remedy = "Use yearly or hourly quantities, not both."
        yield case.fault(TERMS, row.Index, "quantity", problem, remedy)


def _wrong_with(row: Any, assets: pd.DataFrame, zones: list[str]) -> tuple[str, str, str] | None:
    """The column, the problem and its remedy."""
    given = {column: items for column in FILTERS if (items := items_in(getattr(row, column)))}
    if row.quantity in OF_DEMAND and (others := [c for c in given if c != "zone"]):
        return others[0], f"demand has no {others[0]}", "Pick demand by zone, or leave all blank."
    for column, items in given.items():
        known = zones if column == "zone" else assets[column].dropna().unique().tolist()
        for item in (item for item in items if item not in known):
            what = (
                f"'{item}' is not a zone"
                if column == "zone"
                else f"no asset has the {column} '{item}'"
            )
            return column, f"{what}, so the term matches nothing there", suggest(item, known)
    if row.quantity in OF_DEMAND:
        return None
    picked = picked_by(row, assets)
    counts = f"{row.quantity} counts only {_COUNTS.get(row.quantity, 'generators')}."
    remedy = f"{counts} An asset must match every cell that is filled."
    if picked.empty:
        return next(iter(given), "quantity"), "this term matches nothing", remedy
    for name in (name for name in given.get("name", ()) if name not in set(picked["name"])):
        return "name", f"'{name}' is listed, but this term does not match it", remedy
    return None


def unmodelled_terms(case: Case, by_bus: bool) -> Iterator[Fault]:
    """Terms of a sound case whose quantity the model does not have exactly."""
    for term in (term for terms in stated_terms(case).values() for term in terms):
        if term.quantity == "flow_mw" and not by_bus:
            start, end = (case.zone_of("lines", side) for side in ("from_bus", "to_bus"))
            for line in (x for x in term.names("line") if start[x] == end[x]):
                problem = f"'{line}' lies within one zone, so it has no flow"
                remedy = "Set network: dc, or put its ends in different zones."
                yield case.fault(TERMS, term.row, "name", problem, remedy)
        elif term.quantity == "fuel":
            prices = case["fuels"]["price"], case["fuel_prices"].set_index("fuel")["price"]
            paid_to_burn = {fuel for price in prices for fuel in price.index[price < 0]}
            for plant, curve in curved_in_fuel(case, term.names("generator")).items():
                mixed = len(curve.drop_duplicates(["no_load_cost", "marginal_cost"])) > 1
                if mixed or case["generators"].at[plant, "fuel"] in paid_to_burn:
                    why = (
                        "differ in both money and fuel"
                        if mixed
                        else "burn a fuel of negative price"
                    )
                    problem = f"the pieces of the cost curve of '{plant}' {why}"
                    remedy = "Give it one heat_rate, or count its generation_mwh times a heat rate."
                    yield case.fault(TERMS, term.row, "quantity", problem, remedy)


def curved_in_fuel(case: Case, plants: list[str]) -> dict[str, pd.DataFrame]:
    """The cost curves of those of these plants whose pieces differ in fuel."""
    lines = lines_with_heat(case)
    curves = lines[lines["generator"].isin(plants)].groupby("generator")
    return {
        plant: x for plant, x in curves if len(x.drop_duplicates(["no_load_heat", "heat_rate"])) > 1
    }
