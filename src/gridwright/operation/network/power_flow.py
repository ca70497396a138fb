"""The DC network, factored once: flows for any injection, and for any single outage."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gridwright.case.case import Case
from gridwright.common.errors import GridwrightError
from gridwright.operation.network.transport import Link

BASE_MVA = 100.0
CHUNK_VALUES = 4_000_000  # distribution factors worked on at once
KEEP_VALUES = 25_000_000  # and kept between screenings; the rest are worked out again each time
NO_OUTAGE = -1
JOINING = 1e-6  # of the least other reactance: what stands in for a reactance of zero


def reactances(lines: pd.DataFrame) -> np.ndarray:
    """A line with none gives its buses one angle, and still has a rating and an outage."""
    stated = lines["reactance_pu"].to_numpy(dtype=float)
    return np.where(stated == 0, JOINING * min(np.abs(stated[stated != 0]), default=1.0), stated)


class Network:
    """Lines with a reactance are `lines`, numbered from 0. Those without are `links`."""

    def __init__(self, case: Case) -> None:
        lines = case["lines"]
        rated = (lines["capacity_mw"] > 0) | (lines["reverse_capacity_mw"] > 0)
        self._factor(case["buses"].index, lines[rated & (lines["status"] != "candidate")])

    @classmethod
    def of_lines(cls, buses: pd.Index, lines: pd.DataFrame) -> "Network":
        """With just these lines, whatever their status."""
        network = cls.__new__(cls)
        network._factor(buses, lines)
        return network

    def _factor(self, buses: pd.Index, standing: pd.DataFrame) -> None:
        reverse = standing["reverse_capacity_mw"].fillna(standing["capacity_mw"])
        standing, is_link = (
            standing.assign(reverse_capacity_mw=reverse),
            standing["reactance_pu"].isna(),
        )
        self.buses, self.lines, self.links = buses, standing[~is_link], standing[is_link]
        self.rating = self.lines["capacity_mw"].to_numpy()
        self.reverse_rating = self.lines["reverse_capacity_mw"].to_numpy()
        start, end = (self.buses.get_indexer(self.lines[side]) for side in ("from_bus", "to_bus"))
        count, each = len(self.lines), np.arange(len(self.lines))
        self.incidence = sparse.csr_array(
            (np.repeat([1.0, -1.0], count), (np.tile(each, 2), np.concatenate([start, end]))),
            (count, len(self.buses)),
        )
        susceptance = BASE_MVA / reactances(self.lines)
        _, self.island = connected_components(abs(self.incidence.T) @ abs(self.incidence))
        self.circuits = self.lines["circuits"].to_numpy(dtype=float)
        self.is_bridge = _bridges(len(self.buses), start, end) & (self.circuits == 1)

        # Each island's first bus is its reference: its angle is 0, and it takes up any imbalance.
        self._free = np.ones(len(self.buses), dtype=bool)
        self._free[np.unique(self.island, return_index=True)[1]] = False
        reduced = self.incidence[:, self._free]
        self._to_flow = sparse.diags_array(susceptance) @ reduced
        self._from_flow = self._to_flow.T
        try:
            self._factors = splu(sparse.csc_array(reduced.T @ self._to_flow)) if count else None
        except RuntimeError:
            raise GridwrightError(
                "The network's reactances cancel out, so it has no DC power flow. Check the "
                "negative values of reactance_pu in the lines table."
            ) from None
        shifted = -susceptance * np.radians(self.lines["phase_shift_deg"].to_numpy())
        self._shifter_flow = shifted - self.spread(self.incidence.T @ shifted)
        self._kept: dict[int, np.ndarray] = {}

    def links_between_buses(self) -> list[Link]:
        """With buses by their numbers."""
        ends = (
            self.buses.get_indexer(self.links[side]).tolist() for side in ("from_bus", "to_bus")
        )
        columns = ("efficiency", "capacity_mw", "reverse_capacity_mw")
        return list(map(Link, *ends, *(self.links[name] for name in columns)))

    def islands(self, buses: Iterable[int]) -> dict[int, list[int]]:
        """These buses, by island."""
        members: dict[int, list[int]] = {}
        for bus in buses:
            members.setdefault(int(self.island[bus]), []).append(bus)
        return members

    def spread(self, injection: np.ndarray) -> np.ndarray:
        """MW by line, from MW by bus, with no phase shift: the PTDFs times the injection."""
        if self._factors is None:
            return np.zeros((0, *injection.shape[1:]))
        return self._to_flow @ self._factors.solve(injection[self._free])

    def flows(self, injection: np.ndarray) -> np.ndarray:
        """MW by block and line, from MW by block and bus."""
        return self.spread(injection.T).T + self._shifter_flow

    def lodfs(self, outages: np.ndarray) -> np.ndarray:
        """LODFs by line and outage: what the loss of one circuit adds to the line's flow, as a
        share of the flow on the faulted line.

        A faulted line with circuits left is given the flow that all its circuits would carry at
        their loading, so that it is still compared with its whole rating.
        """
        circuits, faulted = self.circuits[outages], (outages, np.arange(len(outages)))
        moved = self.spread(self.incidence[outages].T.toarray())
        moved /= circuits - moved[faulted]
        moved[faulted] = np.where(circuits == 1, -1, moved[faulted])
        return moved

    def outage_chunks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The outages that split nothing, with their factors, in pieces of bounded size."""
        outages = np.flatnonzero(~self.is_bridge)
        size = max(CHUNK_VALUES // max(len(self.lines), 1), 1)
        for first in range(0, len(outages), size):
            chunk = outages[first : first + size]
            factors = self._kept.get(first)
            if factors is None:
                factors = self.lodfs(chunk)
                if (first + len(chunk)) * len(self.lines) <= KEEP_VALUES:
                    self._kept[first] = factors
            yield chunk, factors

    def sensitivities(
        self, lines: np.ndarray, outages: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each line with its outage: flow = first · injections by bus + second."""
        assert self._factors is not None
        pairs, lost = np.arange(len(lines)), outages != NO_OUTAGE
        mix = np.zeros((len(self.lines), len(lines)))
        mix[outages[lost], pairs[lost]] = self._pair_lodfs(lines[lost], outages[lost])
        mix[lines, pairs] += 1
        by_bus = np.zeros((len(lines), len(self.buses)))
        by_bus[:, self._free] = self._factors.solve(self._from_flow @ mix).T
        return by_bus, self._shifter_flow @ mix

    def _pair_lodfs(self, lines: np.ndarray, outages: np.ndarray) -> np.ndarray:
        """The LODF of each line for its outage: looked up, if a screening has kept them all."""
        screened, kept = np.flatnonzero(~self.is_bridge), self._kept.get(0)
        if (
            kept is not None
            and kept.shape[1] == len(screened)
            and not self.is_bridge[outages].any()
        ):
            return kept[lines, np.searchsorted(screened, outages)]
        distinct, places = np.unique(outages, return_inverse=True)
        return self.lodfs(distinct)[lines, places]


def _bridges(buses: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The lines whose loss splits an island, by Tarjan's depth-first search.

    It walks lines, not pairs of buses, so that parallel circuits are no bridge.
    """
    around: list[list[tuple[int, int]]] = [[] for _ in range(buses)]
    for line, (a, b) in enumerate(zip(start.tolist(), end.tolist(), strict=True)):
        around[a].append((b, line))
        around[b].append((a, line))
    depth, reach, is_bridge = [-1] * buses, [0] * buses, np.zeros(len(start), dtype=bool)
    for root in range(buses):
        path = [(root, -1, iter(around[root]))] if depth[root] < 0 else []
        depth[root] = max(depth[root], 0)
        while path:
            bus, came_by, onward = path[-1]
            for other, line in onward:
                if depth[other] < 0:
                    depth[other] = reach[other] = len(path)
                    path.append((other, line, iter(around[other])))
                    break
                if line != came_by:
                    reach[bus] = min(reach[bus], depth[other])
            else:
                path.pop()
                if path:
                    is_bridge[came_by] = reach[bus] == depth[bus]
                    reach[path[-1][0]] = min(reach[path[-1][0]], reach[bus])
    return is_bridge
