"""A hash of what reaches a study's model, to tell a what-if that changes nothing."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.lives import from_year_zero
from gridwright.case.outlook import built_in, fuel_prices_by_year
from gridwright.case.schema import UNCERTAIN, Table
from gridwright.case.series import bus_demand
from gridwright.case.stand_ins import ASSETS, INFLOWS, row_names
from gridwright.case.unused import unused_in_full
from gridwright.common.files import digest

Tables = dict[str, pd.DataFrame]
Entry = dict[str, Any]  # a study's settings, as in its provenance

_NO_EFFECT = ("currency", "jobs", "project_jobs")


def model_inputs_digest(case: Case, analysis: str, given: Mapping[str, Any]) -> str:
    """It leaves out what the study does not use, and what another input takes the place of."""
    settings = {key: deepcopy(value) for key, value in given.items() if key not in _NO_EFFECT}
    unused = unused_in_full(case, analysis, settings)
    case = case.view(UNCERTAIN if settings.get("uncertainty") else analysis)
    if "fuel_prices" in case.tables:
        case = from_year_zero(case, settings.get("start_year"))
    tables = dict(case.tables)
    # Expansion has under `uncertainty` what the other analyses have at the top.
    drawn = settings.get("uncertainty") or settings
    _resolve_costs(case, tables)
    _resolve_demand(case, tables)
    for entry in unused:
        if (name := entry["table"]) in tables:
            tables[name] = _without(tables[name], entry, case.definitions[name])
    _resolve_fuel_prices(case, tables, settings, drawn)
    _resolve_fuel_statistics(tables, drawn)
    _resolve_profiles(case, tables, settings, drawn)
    # Single precision hides the rounding of the divisions above.
    rounded = {
        name: table.astype(dict.fromkeys(table.select_dtypes(float), "float32"))
        for name, table in tables.items()
        if table.size
    }
    return digest(sorted(replace(case, tables=rounded).digests().items()), settings)[:16]


def _without(table: pd.DataFrame, unused: Mapping[str, Any], definition: Table) -> pd.DataFrame:
    rows = row_names(table).astype(str).isin(unused["rows"]) | (not unused["rows"])
    if not unused["columns"]:
        return table[~rows]
    table = table.copy()
    for name in table.columns.intersection(unused["columns"]):
        column = definition.column(name)
        table[name] = table[name].mask(rows, column.default if column else None)
    return table.drop(columns=unused["columns"], errors="ignore") if definition.values else table


def _resolve_costs(case: Case, tables: Tables) -> None:
    if "costs" in tables:
        for year in tables.pop("costs")["year"].unique():
            for name in ASSETS:
                filled = built_in(case, name, year).filter(like="cost")
                tables[f"{name} built in {year}"] = filled.where(case[name][filled.columns].isna())


def _resolve_demand(case: Case, tables: Tables) -> None:
    """A forecast leaves only the shape of each zone's demand."""
    demand = bus_demand(case)
    if case.has("demand_forecast"):
        demand /= demand.sum().groupby(case["buses"]["zone"]).transform("sum")
    tables["demand"], tables["buses"] = demand, case["buses"].drop(columns="demand_mw")


def _resolve_fuel_prices(case: Case, tables: Tables, settings: Entry, drawn: Entry) -> None:
    if not tables.pop("fuel_prices", pd.DataFrame()).size and not drawn.get("scenarios"):
        return
    units = case["generators"].assign(zone=case.zone_of("generators")).dropna(subset="fuel")
    years = np.arange(sum(settings.get("stages", [])) or settings.get("years", 0) + 1)
    prices = pd.DataFrame(fuel_prices_by_year(case, units, years), columns=units.index)
    scenarios = list(drawn.get("scenarios", {}).values())
    for scenario in scenarios:
        scenario["fuel_prices"] = [scenario["fuel_prices"].get(fuel) for fuel in units["fuel"]]
    if scenarios:
        replaced = pd.DataFrame([s["fuel_prices"] for s in scenarios], columns=units.index).notna()
        prices = prices.loc[:, ~replaced.all()]
    tables["prices paid"], tables["fuels"] = prices, tables["fuels"].drop(columns="price")


def _resolve_fuel_statistics(tables: Tables, drawn: Entry) -> None:
    """Only a history's returns count. `drift` is reported, but is already in the price."""
    history = tables.pop("fuel_history", pd.DataFrame())
    fuels = tables["fuels"] = tables["fuels"].drop(columns="drift", errors="ignore")
    if history.size and drawn["fuel_statistics"]["source"] != "statistics":
        tables["fuel_history"] = history / history.mean()
        estimated = fuels.index.isin(history.columns)
        fuels["volatility"] = fuels["volatility"].mask(estimated)
        if estimated.all():
            del tables["fuel_correlations"]


def _resolve_profiles(case: Case, tables: Tables, settings: Entry, drawn: Entry) -> None:
    """Hydrology classes leave only a profile's shape, and valuation's scenarios nothing of it."""
    profiles, units = tables["availability"].copy(), case["generators"]
    sampled = (settings.get("adequacy") or {}).get("hydrology")
    # Only hydrothermal has `inflows` among its settings.
    read = {"inflow_history"} if settings.get("hydrothermal") or "inflows" in settings else set()
    for hydrology in filter(None, [drawn.get("hydrology"), sampled]):
        history = hydrology["source"] != "statistics" and case.has("inflow_history")
        read.add("inflow_history" if history else "hydrology_classes")
    for name in {*INFLOWS} - read:
        tables.pop(name, None)
    if drawn.get("hydrology"):
        rescaled = [p for p in profiles if all(p in tables[name] for name in read)]
        profiles[rescaled] /= profiles[rescaled].mean()
    if scenarios := settings.get("scenarios"):
        replaced = set.intersection(*({*s["availability"]} for s in scenarios.values()))
        profiles = profiles.filter(units["profile"][~units["technology"].isin(replaced)].unique())
    tables["availability"] = profiles
