"""The hourly series of a case, by bus, by zone and by generator."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.tables import SERIES
from gridwright.common.errors import CaseError, Fault


def hours(case: Case) -> pd.Index:
    """The case's hours. With no series at all there is one hour, at peak demand."""
    for table in (*SERIES, "inflows"):
        if case.has(table):
            return case[table].index
    return pd.Index([0], name="time")


def profiles(case: Case) -> pd.DataFrame:
    """By hour: the columns of `availability`, and the inflow of each reservoir in m³/s."""
    shares = case["availability"].reindex(hours(case))
    return shares.join(case["inflows"]) if case.has("inflows") else shares


def demand_columns(case: Case) -> pd.Series:
    """For each bus, the column of `demand` that it draws on: its own, or else its zone's."""
    zone, given = case["buses"]["zone"], case["demand"].columns
    bus = zone.index.to_series()
    # A column named after a zone and one of its buses is the bus's if its fellows have theirs.
    by_bus = (bus.isin(given) & (bus != zone)).groupby(zone).transform("any")
    return zone.where(zone.isin(given) & ~by_bus, bus)


def bus_demand(case: Case) -> pd.DataFrame:
    """MW by hour and bus. A zone's series is split among its buses by their `demand_mw`."""
    buses, given = case["buses"], case["demand"]
    if not case.has("demand"):
        peak = buses["demand_mw"].to_numpy()
        return pd.DataFrame(np.tile(peak, (len(hours(case)), 1)), hours(case), buses.index)
    column = demand_columns(case)
    sharing = buses["demand_mw"].groupby(column)
    total = sharing.transform("sum")
    weight = (buses["demand_mw"] / total).where(total != 0, 1 / sharing.transform("size"))
    spread = given.reindex(columns=column, fill_value=0.0).to_numpy() * weight.to_numpy()
    return pd.DataFrame(spread, given.index, buses.index)


def zone_demand(case: Case) -> pd.DataFrame:
    """MW by hour and zone."""
    return bus_demand(case).T.groupby(case["buses"]["zone"], sort=False).sum().T


def require_profiles(case: Case) -> None:
    """Refuse profiles that only the hydrology tables define, where hourly values are needed."""
    profile = case["generators"]["profile"]
    missing = profile.notna() & ~profile.isin(case["availability"].columns)
    problem = "has a profile with no hourly values, which this analysis needs"
    remedy = "Add its column to the availability table."
    if faults := case.faults("generators", missing, "profile", problem, remedy):
        raise CaseError(faults)


def missing_inflows(case: Case, plant: pd.DataFrame) -> list[Fault]:
    dry = plant["reservoir"] & plant["profile"].isna()
    problem, remedy = "is a reservoir with no inflow", "Name its inflow's profile."
    return case.faults("generators", dry, "profile", problem, remedy)


def net_load(case: Case) -> pd.Series:
    """System demand less what the variable generators that stand today can give."""
    standing = case["generators"].query("status != 'candidate'")
    by_profile = standing.groupby("profile")["capacity_mw"].sum()
    available = case["availability"].reindex(hours(case))
    supply = available @ by_profile.reindex(available.columns, fill_value=0.0)
    return zone_demand(case).sum(axis=1) - supply
