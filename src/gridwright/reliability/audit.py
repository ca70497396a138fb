"""Default capacity credits, worked out again for the audits of expansion and pathway."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours, zone_demand
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles


def audited_credits(
    case: Case, growth: pd.DataFrame, existing_mw: pd.DataFrame, hydrology: Result | None = None
) -> tuple[pd.Series, pd.Series]:
    """Where none is given: the credit of each generator with a profile, and the MWh that each
    store needs for a firm MW. Both frames are by year: demand's factors, and what exists."""
    plant, stores = case["generators"].dropna(subset="profile"), case["storage"]
    blank, stores = plant["capacity_credit"].isna(), stores[stores["capacity_credit"].isna()]
    credit, spell = pd.Series(1.0, plant.index), pd.Series(0.0, stores.index)
    dams, demand = plant.index[plant["reservoir"]], zone_demand(case).reset_index(drop=True)
    for profiles in _by_class(case, hydrology) if blank.any() or len(stores) else ():
        inflow = profiles[plant["profile"]].set_axis(plant.index, axis=1).astype(float)
        variable = inflow.drop(columns=dams).clip(upper=1)
        for year, factors in growth.iterrows():
            load, today = demand @ factors, existing_mw.loc[year, plant.index]
            mean = variable.mean().combine_first(inflow.mean()).clip(lower=1e-3)
            most = plant["max_capacity_mw"].clip(upper=max(load.mean(), 0) / mean[plant.index])
            most = most.where(plant["status"] == "expandable", plant["capacity_mw"])
            barred = (plant["first_year"] > year) | (plant["last_year"] < year)
            most = most.mask(barred | (plant["status"] == "existing"), 0.0).clip(lower=today)
            for mw, skipped in ((today, ""), (most, "existing")):
                net = load - variable @ mw[variable.columns]
                peak = net >= net.nlargest(-(-len(net) // 100)).min() - 1e-6
                length, share = _spell(peak), inflow[peak].mean()
                share[variable.columns] = variable[peak].mean()
                share[dams] += plant["reservoir_mwh"][dams] / most[dams].clip(lower=1e-6) / length
                share[dams] = np.minimum(share[dams], inflow[dams].sum() / peak.sum())
                credit = credit.mask((share < credit) & (plant["status"] != skipped), share)
                spell = spell.mask((spell < length) & (stores["status"] != skipped), length)
    return credit[blank], spell / stores["discharge_efficiency"]


def check_credits(
    checks: Audit, case: Case, stated: dict[str, Any], shares: pd.Series, needed_h: pd.Series
) -> None:
    store_credit = (case["storage"]["hours"] / needed_h).dropna().clip(upper=1)
    checks.figures(
        stated, {"generators": shares, "storage": store_credit, "storage_hours": needed_h}
    )


def _by_class(case: Case, hydrology: Result | None) -> list[pd.DataFrame]:
    time = hours(case)
    tables = {
        "availability": case["availability"].reindex(time).reset_index(drop=True),
        "hours": pd.DataFrame({"time": time, "weight": 1.0}),
    }
    if hydrology is None:
        return [tables["availability"]]
    likely = hydrology["classes"][hydrology["classes"]["probability"] > 0]
    return [class_profiles(case, Result({}, tables), hydrology, name) for name in likely["class"]]


def _spell(peak: pd.Series) -> int:
    """How deep a store of 1 MW is drawn, over two passes of the series."""
    drawn = deepest = 0
    for needed in peak.tolist() * 2:
        drawn = drawn + 1 if needed else max(drawn - 1, 0)
        deepest = max(deepest, drawn)
    return min(deepest, int(peak.sum()))
