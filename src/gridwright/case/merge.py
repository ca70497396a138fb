"""A case with fewer, larger zones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import items_in
from gridwright.case.series import bus_demand
from gridwright.common.errors import GridwrightError, suggest
from gridwright.common.words import listed


def with_zones_merged(case: Case, mergers: Mapping[str, Sequence[str]]) -> Case:
    """Demand stays at its buses. A zone that is not named stays as it is."""
    if not mergers:
        return case
    larger = _larger_zones(case, mergers)
    tables = {
        "buses": case["buses"].assign(zone=case["buses"]["zone"].map(larger)),
        "demand_forecast": _forecast(case, larger),
        "fuel_prices": _prices(case, larger),
    }
    if case.has("constraint_terms"):
        tables["constraint_terms"] = _terms(case, larger)
    if case.has("reserves"):
        tables["reserves"] = _reserves(case, larger)
    if case.has("demand"):
        tables["demand"] = bus_demand(case).rename_axis(columns=None)
    notes = [f"The zone {name} merges {listed(zones, 20)}." for name, zones in mergers.items()]
    origins = {name: rows for name, rows in case.origins.items() if name != "fuel_prices"}
    tables, assumptions = case.tables | tables, case.assumptions + notes
    return replace(case, tables=tables, origins=origins, assumptions=assumptions)


def _larger_zones(case: Case, mergers: Mapping[str, Sequence[str]]) -> dict[str, str]:
    larger: dict[str, str] = {}
    for name, zones in mergers.items():
        for zone in zones:
            if zone not in case.zones:
                remedy = suggest(zone, case.zones)
                raise GridwrightError(
                    f"merge_zones.{name}: the case has no zone '{zone}'. {remedy}"
                )
            if zone in larger:
                raise GridwrightError(f"merge_zones names '{zone}' twice. Remove one.")
            larger[zone] = name
    for name in mergers:
        if name not in larger and name in [*case.zones, *case["buses"].index]:
            raise GridwrightError(
                f"merge_zones.{name}: a bus or another zone has this name. Choose another."
            )
    return {zone: larger.get(zone, zone) for zone in case.zones}


def _forecast(case: Case, larger: dict[str, str]) -> pd.DataFrame:
    table, loaded = case["demand_forecast"], case["buses"]["zone"][bus_demand(case).any()]
    given = table.columns.intersection(list(larger))
    for zone in loaded[~loaded.isin(given) & loaded.map(larger).isin(given.map(larger))]:
        raise GridwrightError(
            f"merge_zones.{larger[zone]}: demand_forecast lacks '{zone}', but has a zone that it "
            "is merged with. Add its column."
        )
    return table.T.groupby(lambda name: larger.get(name, name), sort=False).sum().T


def _prices(case: Case, larger: dict[str, str]) -> pd.DataFrame:
    prices = case["fuel_prices"]
    sizes = pd.Series(larger).groupby(larger).transform("size")
    for zone in prices["zone"][prices["zone"].map(sizes) > 1]:
        raise GridwrightError(
            f"merge_zones.{larger[zone]}: '{zone}' has fuel prices of its own. Leave it out of the "
            "merger, or give its plants a fuel of their own."
        )
    return prices.assign(zone=prices["zone"].replace(larger))


def _with_merged_zones(
    table: pd.DataFrame, larger: dict[str, str], fault: Callable[[Any, str], str]
) -> pd.DataFrame:
    """Its `zone` lists zones. `fault` words the error for a row and a zone that it leaves out."""
    table = table.copy()
    for row, named in table["zone"].dropna().map(items_in).items():
        merged = list(dict.fromkeys(larger[zone] for zone in named))
        for zone in (z for z in larger if larger[z] in merged and z not in named):
            raise GridwrightError(f"merge_zones.{larger[zone]}: {fault(row, zone)}")
        table.at[row, "zone"] = "; ".join(merged)
    return table


def _terms(case: Case, larger: dict[str, str]) -> pd.DataFrame:
    terms = case["constraint_terms"]

    def fault(row: Any, zone: str) -> str:
        return (
            f"the constraint '{terms.at[row, 'constraint']}' counts only a part of it, without "
            f"'{zone}'. Merge other zones, or pick by name."
        )

    return _with_merged_zones(terms, larger, fault)


def _reserves(case: Case, larger: dict[str, str]) -> pd.DataFrame:
    def fault(name: str, zone: str) -> str:
        return (
            f"the reserve '{name}' is held in only a part of it, without '{zone}'. Merge other "
            "zones, or change the reserve's."
        )

    return _with_merged_zones(case["reserves"], larger, fault)
