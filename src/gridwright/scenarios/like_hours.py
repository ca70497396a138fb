"""Group the hours of a series by their demand and their profiles together."""

import warnings

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans2

from gridwright.case.case import Case
from gridwright.case.series import hours, net_load, zone_demand

BLOCKS_PER_EXTREME = 3
TRIES = 4


def distinct_hours(case: Case) -> int:
    return len(np.unique(_features(case)[0], axis=0))


def group_hours(case: Case, count: int) -> list[np.ndarray]:
    """The positions in each of `count` groups, highest demand first.

    Each extreme hour is a group with its exact repeats; k-means groups the rest.
    """
    features, extremes = _features(case)
    left = np.ones(len(features), dtype=bool)
    groups: list[np.ndarray] = []
    for hour in extremes:
        if left[hour] and len(groups) < count // BLOCKS_PER_EXTREME:
            groups.append(np.flatnonzero((features == features[hour]).all(axis=1)))
            left[groups[-1]] = False
    if left.any():
        labels = _cluster(features[left], count - len(groups))
        groups += [np.flatnonzero(left)[labels == label] for label in np.unique(labels)]
    while len(groups) < count:  # too few hours differ
        groups.sort(key=len)
        groups += np.array_split(groups.pop(), 2)
    return sorted(groups, key=lambda group: (-features[group, 0].mean(), group[0]))


def _features(case: Case) -> tuple[np.ndarray, list[int]]:
    """MW by hour, with total demand first; and the extreme hours, most important first.

    A profile counts with all the capacity that could follow it, up to the peak for each plant.
    """
    zones, units = zone_demand(case).sort_index(axis=1), case["generators"].sort_index()
    demand = zones.sum(axis=1)
    could = units["max_capacity_mw"].clip(upper=demand.abs().max())
    size = np.maximum(units["capacity_mw"], could.where(units["status"] == "expandable", 0.0))
    size = size.groupby(units["profile"]).sum()
    supply = case["availability"].reindex(hours(case), columns=size.index).fillna(0.0) * size
    today, built_out = net_load(case), demand - supply.sum(axis=1)
    # What other plant must give decides costs and emissions, so a surplus counts for nothing.
    features = pd.concat([demand, today.clip(lower=0), built_out.clip(lower=0)], axis=1)
    features = np.hstack([features * 2, zones, supply]).round(6)
    orders = ((today, demand), (built_out, demand), (demand, today))
    extremes = [np.lexsort([tie.round(6), load.round(6)])[-1] for load, tie in orders]
    return features, [*extremes, int(today.round(6).argmin())]


def _cluster(points: np.ndarray, count: int) -> np.ndarray:
    distinct, labels = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) <= count:
        return labels
    with warnings.catch_warnings():
        # The caller splits other groups in its place.
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        tries = [kmeans2(points, count, 30, minit="++", rng=seed) for seed in range(TRIES)]
    return min(tries, key=lambda fit: ((points - fit[0][fit[1]]) ** 2).sum())[1]
