"""Plants that consist of several units: whole ones of one size, and at most one smaller unit."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case

ROUNDING = 1e-6  # of a unit: three of 33.333333 MW make 100 MW
_PER_UNIT = ["min_output_mw", "ramp_mw_per_h", "startup_ramp_mw", "no_load_cost", "startup_cost"]
_PER_UNIT += ["startup_fuel", "shutdown_cost", "governor_ramp_mw_per_s"]


def is_committed(generators: pd.DataFrame) -> pd.Series:
    """All but variable plant, and plant that can have any size."""
    in_units = (generators["status"] != "expandable") | generators["unit_size_mw"].notna()
    return generators["profile"].isna() & in_units & ~_closes_in_part(generators)


def _closes_in_part(generators: pd.DataFrame) -> pd.Series | np.bool:
    """Plant with a `min_kept_mw`, and nothing that tells of units."""
    if "min_kept_mw" not in generators or not generators["min_kept_mw"].count():
        return np.False_
    stated = generators.filter([*_PER_UNIT, "min_up_h", "min_down_h", "unit_size_mw"])
    has_data = stated.replace(np.inf, 0.0).fillna(0.0).any(axis=1) | generators["must_run"]
    return generators["min_kept_mw"].notna() & generators["can_retire"] & ~has_data


def in_units(capacity_mw: Any, unit_mw: Any) -> tuple[Any, Any]:
    """The number of whole units, and the MW left for a smaller one."""
    count = np.floor(capacity_mw / unit_mw + ROUNDING)
    left_mw = capacity_mw - count * unit_mw
    return count, left_mw * (left_mw > ROUNDING * unit_mw * count)


def smaller_unit_mw(generators: pd.DataFrame) -> pd.Series:
    """0 where a plant has none."""
    left_mw = in_units(generators["capacity_mw"], generators["unit_size_mw"])[1]
    return left_mw.where(is_committed(generators) & (left_mw > 0), 0.0)


def unit_sizes(generators: pd.DataFrame) -> pd.Series:
    """MW of a whole unit. With no `unit_size_mw`, a plant that cannot grow is one unit."""
    capacity, stated = generators["capacity_mw"], generators["unit_size_mw"]
    count, left_mw = in_units(capacity, stated)
    exact = (capacity / count).where((count > 0) & (left_mw == 0), stated)
    return exact.fillna(capacity).mask(generators["status"] == "expandable", stated)


def with_smaller_units_apart(case: Case) -> Case:
    """A row `name (smaller unit)` for what whole units leave of a plant's capacity. Its minimum
    output, ramps, and no-load and start costs are a whole unit's, scaled to its size.

    The column `plant` has the name of the row that each comes from, and `cluster` its new name.
    """
    plants = case["generators"].assign(plant=case["generators"].index)
    left_mw = smaller_unit_mw(plants)
    if not left_mw.any():
        return _with_units(case, plants.assign(cluster=plants.index))
    scale = (left_mw / plants["unit_size_mw"])[left_mw > 0]
    smaller = plants.assign(capacity_mw=left_mw, unit_size_mw=left_mw).loc[scale.index]
    per_unit = smaller.columns.intersection(_PER_UNIT)
    smaller[per_unit] = smaller[per_unit].mul(scale, axis=0)
    whole = plants.assign(capacity_mw=plants["capacity_mw"] - left_mw)
    whole = whole[(left_mw == 0) | (whole["capacity_mw"] > 0)]
    names = smaller.index.to_series()
    names = names.mask(names.isin(whole.index), names + " (smaller unit)")
    while (taken := names.isin(plants.index) & (names != names.index)).any():
        names = names.mask(taken, names + "'")
    curves = case["cost_curves"]
    scaled = curves[curves["generator"].isin(scale.index)].copy()
    for column in ("no_load_cost", "no_load_heat"):
        scaled[column] *= scaled["generator"].map(scale)
    scaled["generator"] = scaled["generator"].map(names).astype("str")
    curves = pd.concat([curves[curves["generator"].isin(whole.index)], scaled], ignore_index=True)
    units = pd.concat([whole, smaller.rename(index=names)])
    return _with_units(case, units.assign(cluster=units.index), curves)


def with_ramping_units_apart(case: Case) -> Case:
    """Smaller units apart, and a row `name #1`, `name #2`, ... for each unit of a cluster whose
    ramps can bind.

    Counting the units that are on is exact for minimum times, but lets units borrow each other's
    ramps.
    """
    case = with_smaller_units_apart(case)
    plants, curves = case["generators"], case["cost_curves"]
    if not plants["unit_size_mw"].count():
        return case
    size = unit_sizes(plants)
    count = (plants["capacity_mw"] / size).fillna(0.0).round()
    ramping = plants["ramp_mw_per_h"] < size - plants["min_output_mw"]
    ramping |= plants["startup_ramp_mw"] < size
    apart = is_committed(plants) & ramping & (count > 1)
    if not apart.any():
        return case
    single = plants.assign(capacity_mw=plants["capacity_mw"].mask(apart, size))
    single.loc[apart, ["status", "unit_size_mw"]] = "existing", np.nan
    units = single.loc[plants.index.repeat(count.where(apart, 1).astype(int))]
    numbered = units["cluster"] + " #" + (units.groupby("cluster").cumcount() + 1).astype("str")
    units.index = pd.Index(numbered.where(apart[units.index], units["cluster"]), name="generator")
    owners = units["cluster"].rename("generator").rename_axis("unit").reset_index()
    curves = curves.merge(owners).drop(columns="generator").rename(columns={"unit": "generator"})
    return _with_units(case, units, curves)


def _with_units(case: Case, units: pd.DataFrame, curves: pd.DataFrame | None = None) -> Case:
    curves = case["cost_curves"] if curves is None else curves
    return replace(case, tables=case.tables | {"generators": units, "cost_curves": curves})
