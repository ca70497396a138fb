"""Where water can go in a case's cascades, and what it makes on its way."""

from collections.abc import Mapping
from graphlib import TopologicalSorter

import numpy as np
import pandas as pd

HM3_PER_M3S_HOUR = 0.0036
Tables = Mapping[str, pd.DataFrame]


def cascade_plants(tables: Tables) -> pd.DataFrame:
    return tables["generators"].dropna(subset="from_reservoir")


def routes(tables: Tables) -> pd.DataFrame:
    """Each way out of a reservoir: its `table`, `name` and `column`, `start`, `end` (blank: out of
    the system) and `mw_per_m3s`."""
    ends = {"from_reservoir": "start", "to_reservoir": "end"}
    lakes = tables["reservoirs"]
    parts = {
        "generators": cascade_plants(tables)[[*ends, "mw_per_m3s"]].rename(columns=ends),
        "waterways": tables["waterways"][[*ends]].rename(columns=ends),
        "reservoirs": pd.DataFrame({"start": lakes.index, "end": lakes["spills_to"]}),
    }
    table = pd.concat(parts, names=["table", "name"]).reset_index().fillna({"mw_per_m3s": 0.0})
    return table.assign(
        column=np.where(table["table"] == "reservoirs", "spills_to", "to_reservoir")
    )


def from_the_sea_up(ways: pd.DataFrame) -> list[str]:
    """Each reservoir after all that its water reaches. A circle raises `CycleError`."""
    below = {start: list(ends.dropna()) for start, ends in ways.groupby("start")["end"]}
    return list(TopologicalSorter(below).static_order())


def mw_on_the_way_down(tables: Tables) -> pd.Series:
    """By reservoir: the most that a m³/s of its water makes, through all the plants below it."""
    ways, best = routes(tables), dict[str, float]()
    for lake in from_the_sea_up(ways):
        out = ways[ways["start"] == lake]
        best[lake] = (out["mw_per_m3s"] + [best.get(end, 0.0) for end in out["end"]]).max()
    return pd.Series(best, tables["reservoirs"].index, dtype=float)


def with_energy_of_water(tables: Tables) -> pd.DataFrame:
    """`reservoirs` with no `mwh_per_hm3` blank. It is fixed for the whole case, so that a level
    means the same in every plan. Water that passes no plant counts as 1 MW for each m³/s."""
    energy = mw_on_the_way_down(tables).replace(0.0, 1.0) / HM3_PER_M3S_HOUR
    return tables["reservoirs"].fillna({"mwh_per_hm3": energy})


def with_equivalent_stores(tables: Tables) -> dict[str, pd.DataFrame]:
    """Each plant of a cascade as a dam of its own, with its share of the inflow and the storage
    above it. Least flows, travel times and losses are left out."""
    changed, plants, lakes = dict(tables), cascade_plants(tables), tables["reservoirs"]
    if plants.empty:
        return changed
    inflows = tables["inflows"].reindex(columns=lakes.index, fill_value=0.0)
    grows = (plants["status"] == "expandable") & np.isfinite(plants["max_capacity_mw"])
    size = plants["max_capacity_mw"].where(grows, plants["capacity_mw"])
    size = size.where(size > 0, plants["mw_per_m3s"] * max(inflows.sum(axis=1).max(), 1.0))
    passing = _passing(tables, size / plants["mw_per_m3s"])
    stored = (lakes["max_hm3"] - lakes["min_hm3"]) / HM3_PER_M3S_HOUR @ passing
    names = pd.Series([f"water of {name}" for name in plants.index], plants.index, dtype="str")
    share = (passing * plants["mw_per_m3s"] / size).rename(columns=names)
    units = changed["generators"] = tables["generators"].copy()
    units.loc[plants.index, "profile"] = names
    units.loc[plants.index, ["from_reservoir", "to_reservoir", "mw_per_m3s"]] = np.nan
    units.loc[plants.index, "reservoir"] = True
    units.loc[plants.index, "reservoir_mwh"] = stored * plants["mw_per_m3s"]
    series = (tables[name] for name in ("demand", "availability", "inflows"))
    time = next((x.index for x in series if len(x.index)), pd.Index([0], name="time"))
    hourly = inflows.reindex(time, fill_value=0.0) @ share
    changed["availability"] = tables["availability"].reindex(time).join(hourly)
    for name in ("inflow_history", "hydrology_classes"):
        if len(given := tables[name].columns.intersection(lakes.index)):
            flows = tables[name].reindex(columns=lakes.index).fillna(inflows.mean().fillna(0.0))
            changed[name] = tables[name].drop(columns=given).join(flows @ share)
    changed["inflows"] = tables["inflows"].iloc[:0, :0]
    return changed | {name: tables[name].iloc[:0] for name in ("reservoirs", "waterways")}


def _passing(tables: Tables, most_m3s: pd.Series) -> pd.DataFrame:
    """By reservoir and plant: the share of the one's water that passes the other. Water leaves by
    a reservoir's plants, by their size; or else evenly by its waterways to others; or as spill."""
    ways = routes(tables)
    ways = ways[(ways["table"] != "waterways") | ways["end"].notna()]
    passing = pd.DataFrame(0.0, tables["reservoirs"].index, most_m3s.index)
    for lake in from_the_sea_up(ways):
        out = ways[ways["start"] == lake]
        out = out[out["table"] == out["table"].iloc[0]]
        by_plants = out["table"].iloc[0] == "generators"
        weights = most_m3s[out["name"]].to_numpy() if by_plants else np.ones(len(out))
        for way, share in zip(out.itertuples(), weights / weights.sum(), strict=True):
            if by_plants:
                passing.at[lake, way.name] += share
            if isinstance(way.end, str):
                passing.loc[lake] += share * passing.loc[way.end]
    return passing
