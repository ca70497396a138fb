"""The system that is operated: what stands in the study's first year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.lives import existing_mw, from_year_zero
from gridwright.case.order import in_name_order
from gridwright.case.requirements import Requirements
from gridwright.case.series import missing_inflows
from gridwright.case.tables.idle import SEASONAL_H
from gridwright.case.units import with_smaller_units_apart
from gridwright.common.errors import CaseError
from gridwright.hydrothermal.settings import HydrothermalSettings


def standing(case: Case, settings: HydrothermalSettings) -> tuple[Case, Requirements]:
    case = in_name_order(from_year_zero(case, settings.start_year))
    units, tables = case["generators"], dict(case.tables)
    endless = units["reservoir"] & np.isinf(units["reservoir_mwh"]) & _stands(units)
    problem, remedy = "is a reservoir with no size", "Give it, since it limits what can be kept."
    faults = case.faults("generators", endless, "reservoir_mwh", problem, remedy)
    if faults := faults + missing_inflows(case, units):
        raise CaseError(faults)
    for name in ("generators", "storage", "lines", "loads"):
        tables[name] = case[name][_stands(case[name])]
    tables["generators"] = tables["generators"].assign(steady=False)
    curves, stores = case["cost_curves"], tables["storage"]
    tables["cost_curves"] = curves[curves["generator"].isin(tables["generators"].index)]
    short = stores["hours"] < SEASONAL_H
    if not settings.periods:  # load blocks have no order in which to charge and discharge
        tables["storage"] = stores[~short]
    case = with_smaller_units_apart(replace(case, tables=tables, origins={}))
    return case, settings.requirements(frozenset(stores.index[short]))


def _stands(table: pd.DataFrame) -> pd.Series:
    sized = table.filter(["capacity_mw", "reverse_capacity_mw"]).max(axis=1) > 0
    return sized & (existing_mw(table.assign(capacity_mw=1.0), np.array([0]))[0] > 0)


def stores_of(case: Case, rules: Requirements) -> pd.DataFrame:
    """By `kind` and `name`, what is carried from month to month: `size_mwh` and `initial_mwh`."""
    dams, lakes = case["generators"].query("reservoir"), case["reservoirs"]
    stores = case["storage"][~case["storage"].index.isin(rules.daily)]
    lakes = lakes[lakes["max_hm3"] > lakes["min_hm3"]]
    above = lakes[["max_hm3", "initial_hm3"]].sub(lakes["min_hm3"], axis=0)
    parts = {
        "generator": dams[["reservoir_mwh", "initial_mwh"]],
        "reservoir": above.mul(lakes["mwh_per_hm3"], axis=0),
        "storage": pd.DataFrame({"size": stores["capacity_mw"] * stores["hours"], "start": np.nan}),
    }
    named = {kind: x.set_axis(["size_mwh", "initial_mwh"], axis=1) for kind, x in parts.items()}
    table = pd.concat(named, names=["kind", "name"]).astype(float)
    return table.fillna({"initial_mwh": table["size_mwh"] / 2})
