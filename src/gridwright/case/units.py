"""Plants that consist of several like units."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case


def is_committed(generators: pd.DataFrame) -> pd.Series:
    """All but variable plant, and plant that can have any size."""
    in_units = (generators["status"] != "expandable") | generators["unit_size_mw"].notna()
    return generators["profile"].isna() & in_units


def unit_sizes(generators: pd.DataFrame) -> pd.Series:
    """MW. A plant that cannot grow is the nearest whole number of units, or else one."""
    size, stated = (generators[c].to_numpy() for c in ("capacity_mw", "unit_size_mw"))
    equal = size / np.fmax((size / stated).round(), 1.0)
    grows = generators["status"].to_numpy() == "expandable"
    return pd.Series(np.where(grows, stated, equal), generators.index)


def unit_counts(generators: pd.DataFrame) -> pd.Series:
    return (generators["capacity_mw"] / unit_sizes(generators)).fillna(0.0).round()


def with_ramping_units_apart(case: Case) -> Case:
    """A row `name #1`, `name #2`, ... for each unit of a cluster whose ramps can bind.

    Counting the units that are on is exact for minimum times, but lets units borrow each other's
    ramps. The column `plant` keeps the cluster's name.
    """
    plants, curves = case["generators"], case["cost_curves"]
    named = replace(case, tables=case.tables | {"generators": plants.assign(plant=plants.index)})
    if not plants["unit_size_mw"].count():
        return named
    size, count = unit_sizes(plants), unit_counts(plants)
    ramping = (plants["ramp_mw_per_h"] < size - plants["min_output_mw"]) | (
        plants["startup_ramp_mw"] < size
    )
    apart = is_committed(plants) & ramping & (count > 1)
    if not apart.any():
        return named
    single = plants.assign(plant=plants.index, capacity_mw=plants["capacity_mw"].mask(apart, size))
    single.loc[apart, ["status", "unit_size_mw"]] = "existing", np.nan
    units = single.loc[plants.index.repeat(count.where(apart, 1).astype(int))]
    numbered = units["plant"] + " #" + (units.groupby("plant").cumcount() + 1).astype("str")
    units.index = pd.Index(numbered.where(apart[units.index], units["plant"]), name="generator")
    owners = units["plant"].rename("generator").rename_axis("unit").reset_index()
    curves = curves.merge(owners).drop(columns="generator").rename(columns={"unit": "generator"})
    return replace(case, tables=case.tables | {"generators": units, "cost_curves": curves})
