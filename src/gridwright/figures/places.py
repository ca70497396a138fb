"""Where to draw each bus: by its coordinates, or by a layout of the network."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from gridwright.case.case import Case

PIVOTS = 50
MOST_BUSES_REFINED = 400


def bus_places(case: Case) -> tuple[pd.DataFrame, str]:
    """`x` and `y` by bus, at one scale and within 0 to 1, and a sentence on where they are from."""
    buses = case["buses"]
    known = buses[["longitude", "latitude"]].notna().all(axis=1).to_numpy()
    if not known.any():
        points = _layout(_links(case))
        how = "The case has no latitude and longitude, so places follow the network's shape only."
    else:
        east = buses["longitude"].to_numpy()
        # Of the two ways to count longitude, the one that does not cut the system in two.
        east = min((east + 180) % 360, east % 360, key=lambda way: np.ptp(way[known]))
        north = buses["latitude"].to_numpy()
        points = np.column_stack([east * np.cos(np.radians(north[known].mean())), north])
        if not known.all():
            points = _near_neighbours(points, known, _links(case))
        how = "" if known.all() else "Buses with no coordinates are put near their neighbours."
    points = points - points.min(axis=0)
    return pd.DataFrame(points / (points.max() or 1.0), buses.index, ["x", "y"]), how


def _links(case: Case) -> coo_array:
    """Lines, and a longer tie from each bus to the first of its zone where no line reaches it."""
    buses, lines = case["buses"], case["lines"]
    number = pd.Series(range(len(buses)), buses.index)
    pairs = pd.DataFrame({"a": lines["from_bus"].map(number), "b": lines["to_bus"].map(number)})
    loose = number[~number.isin([*pairs["a"], *pairs["b"]])]
    first = number.groupby(buses["zone"]).transform("first")
    ties = pd.DataFrame({"a": loose, "b": first[loose.index]})
    ends = pd.concat([pairs, ties]).drop_duplicates().to_numpy(dtype=np.int32).T
    return coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(buses),) * 2)


def _layout(links: coo_array) -> np.ndarray:
    """Distances on the page follow the number of lines between buses: pivot MDS (Brandes and Pich
    2007), then stress majorisation (Gansner et al. 2004) where the network is small."""
    count = links.shape[0]
    if count < 3:
        return np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    small = count <= MOST_BUSES_REFINED
    pivots = np.arange(count) if small else np.linspace(0, count - 1, PIVOTS).astype(int)
    apart = shortest_path(links.tocsr(), directed=False, indices=pivots).T
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    centred = apart**2 - (apart**2).mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(centred - centred.mean(axis=1)[:, None], full_matrices=False)
    points = vectors[:, :2] * np.sqrt(sizes[:2])
    if small:
        points += np.random.default_rng(0).normal(0, 0.02, points.shape)  # to part twins
        weight = np.divide(1, apart**2, out=np.zeros_like(apart), where=apart > 0)
        solve = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
        for _ in range(100):
            now = np.linalg.norm(points[:, None] - points, axis=2).clip(min=1e-9)
            pull = weight * apart / now
            points = solve @ (np.diag(pull.sum(axis=1)) - pull) @ points
    return points


def _near_neighbours(points: np.ndarray, known: np.ndarray, links: coo_array) -> np.ndarray:
    joined = (links + links.T).tocsr()
    degree = joined.sum(axis=1)
    placed = np.where(known[:, None], points, points[known].mean(axis=0))
    free = ~known & (degree > 0)
    for _ in range(200):
        placed[free] = (joined @ placed)[free] / degree[free, None]
    # A little aside, or a bus at the end of a line would hide under its neighbour.
    turn = 2.4 * np.arange((~known).sum())
    reach = 0.1 * (np.ptp(points[known], axis=0).max() or 1.0)
    placed[~known] += reach * np.column_stack([np.cos(turn), np.sin(turn)])
    return placed
