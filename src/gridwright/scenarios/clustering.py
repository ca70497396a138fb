"""Choose representative periods: the stretches of a series that stand for the others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours, net_load, profiles, zone_demand
from gridwright.common.errors import GridwrightError


@dataclass(frozen=True)
class Picks:
    """The series is cut into stretches of `length` hours, numbered from 0."""

    length: int
    stands_for: pd.Series  # by stretch: the one that is modelled in its place
    extreme: frozenset[int]  # those that are kept as they are, to stand for themselves alone


def cluster(case: Case, count: int, length: int, keep_peak: bool) -> Picks:
    available = len(hours(case)) // length
    if count > available:
        raise GridwrightError(
            f"periods: {count} of {length} hours do not fit in the case's "
            f"{len(hours(case))} hours. Ask for fewer or shorter periods, or give longer series."
        )
    # The peak may lie in the hours left over at the end, which then are one more stretch.
    peak = [int(net_load(case).to_numpy().argmax()) // length] * (keep_peak and available > count)
    candidates = np.setdiff1d(np.arange(available), peak)
    centres = candidates if len(candidates) == count else _medoids(case, candidates, count, length)
    stands_for = pd.Series([*centres, *peak], [*candidates, *peak], dtype=int).sort_index()
    return Picks(length, stands_for, frozenset(peak))


def _medoids(case: Case, candidates: np.ndarray, count: int, length: int) -> np.ndarray:
    import tsam  # slow to import, and only needed here

    features = system_series(case, zone_demand(case), profiles(case)).join(_prices_and_limits(case))
    kept = features.iloc[(candidates[:, None] * length + np.arange(length)).ravel()]
    kept = kept.set_axis(pd.date_range("2001-01-01", periods=len(kept), freq="h"))
    clustering = tsam.aggregate(
        kept, count, period_duration=length, preserve_column_means=False
    ).clustering
    assert clustering.cluster_centers is not None  # medoids are real periods
    return candidates[np.array(clustering.cluster_centers)[list(clustering.cluster_assignments)]]


def _prices_and_limits(case: Case) -> pd.DataFrame:
    """Each hourly price, and the MW of plant that is available or must run."""
    units, series = case["generators"], {}
    for column in units.columns.intersection(["capacity_profile", "min_profile"]):
        if len(size := (units["capacity_mw"] + 1e-9).groupby(units[column]).sum()):
            series[column] = case["availability"][size.index] @ size
    if case.has("market_prices"):
        series |= dict(case["market_prices"].add_suffix(" price").items())
    return pd.DataFrame(series, hours(case))


def system_series(case: Case, demand: pd.DataFrame, availability: pd.DataFrame) -> pd.DataFrame:
    """Total demand and each variable technology's mean availability, so that each counts once."""
    series = {"demand": demand.sum(axis=1)}
    variable = case["generators"][case["generators"]["profile"].isin(availability.columns)]
    for technology, units in variable.groupby("technology", sort=False):
        size = units["capacity_mw"].to_numpy() + 1e-9
        series[f"{technology} availability"] = availability[units["profile"]] @ (size / size.sum())
    if case.has("inflows"):
        series["inflow"] = availability[case["inflows"].columns].sum(axis=1)
    return pd.DataFrame(series)
