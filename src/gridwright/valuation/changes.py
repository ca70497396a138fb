"""What each project changes: the plant that it displaces, and the limits that it relieves."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.solve import BASE, IDLE_MWH
from gridwright.valuation.system import System


def displaced(
    case: Case, settings: ValuationSettings, tables: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """Plants of equal cost can trade output for nothing. So only their net change counts, shared
    among those that moved that way."""
    projects, parts = [p for p in tables["runs"]["project"].unique() if p != BASE], []
    for scenario, weight in settings.weights.items():
        system, rows = System(case, settings, scenario), tables["dispatch"]
        rows = rows[(rows["scenario"] == scenario) & (rows["generator"] != rows["project"])]
        hours = rows["block"].map(dict(zip(system.blocks, system.hours, strict=True)))
        energy = weight * rows["output_mw"] * hours.astype(float)
        change = _change(rows, ["block", "generator"], energy, projects)
        costs = [str(np.sort(lines, axis=0).round(9).tolist()) for lines in system.cost_lines]
        alike = change["generator"].map(dict(zip(system.units.index, costs, strict=True)))
        groups, less = [change["project"], change["block"], alike], change.eval("before - after")
        net = less.groupby(groups).transform("sum")
        along = less.where(less * net > 0, 0.0)
        moved = along.groupby(groups).transform("sum")
        parts.append(change.assign(displaced_mwh=net * along / moved))
    by_plant = pd.concat(parts).groupby(["project", "generator"], as_index=False)
    total = by_plant["displaced_mwh"].sum()
    total.insert(2, "technology", total["generator"].map(case["generators"]["technology"]))
    total = total[total["displaced_mwh"].abs() > IDLE_MWH]
    return total.sort_values(["project", "displaced_mwh"], ascending=[True, False])


def relieved(
    settings: ValuationSettings, binding: pd.DataFrame, projects: list[str]
) -> pd.DataFrame:
    """The pairs whose shadow price, the yearly worth of 1 MW more rating, a project lowers."""
    value = binding["value_per_mw"] * binding["scenario"].map(settings.weights).astype(float)
    change = _change(binding, ["line", "outage"], value, projects)
    eased = change[change["after"] < change["before"] * (1 - 1e-6)]
    return eased.rename(columns={"before": "value_per_mw_before", "after": "value_per_mw_after"})


def _change(
    rows: pd.DataFrame, keys: list[str], value: pd.Series, projects: list[str]
) -> pd.DataFrame:
    """A sum by `keys`: `before`, in the base, and `after`, with each project."""
    sums = value.groupby([rows[key] for key in (*keys, "project")], dropna=False).sum()
    wide = sums.unstack("project").reindex(columns=[BASE, *projects]).fillna(0.0)
    long = wide.rename(columns=str).reset_index().melt([*keys, BASE], projects, "project", "after")
    long = long.rename(columns={BASE: "before"}).astype({"project": "str", "after": float})
    return long[["project", *keys, "before", "after"]]
