"""AC lines whose ratings, and whose being there at all, may follow from a plan's steps."""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from gridwright.case.case import Case
from gridwright.operation.network.power_flow import BASE_MVA, NO_OUTAGE, reactances
from gridwright.operation.sizes import Sizes

LEAST_MW = 1e-2  # less is not reported, as a line built or as an overload
Path = dict[int, int]  # by line: 1 where it is walked from its `from_bus`, else -1


@dataclass
class Grid:
    """Lines are numbered from 0. The three matrices have a row for each, and multiply the steps
    followed by a 1. Angles are in MW over a line of the median reactance."""

    buses: pd.Index
    lines: pd.DataFrame
    forward: np.ndarray  # rating
    reverse: np.ndarray
    stands: np.ndarray  # 1 or 0; a fraction in a relaxation
    highest_mw: np.ndarray  # the most that it carries either way in any plan; finite
    _spans: dict[tuple[int, float], np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.start, self.end = (
            self.buses.get_indexer(self.lines[side]) for side in ("from_bus", "to_bus")
        )
        stated = reactances(self.lines)
        typical = np.median(np.abs(stated)) if len(stated) else 1.0
        self.reactance = stated / typical
        self.shift = BASE_MVA * np.radians(self.lines["phase_shift_deg"].to_numpy()) / typical
        self.is_sure: Any = ~self.stands[:, :-1].any(axis=1)
        self.optional = np.flatnonzero(~self.is_sure)
        self.is_fixed: Any = ~(self.forward[:, :-1].any(axis=1) | self.reverse[:, :-1].any(axis=1))

    @cached_property
    def incidence(self) -> sparse.csr_array:
        count = len(self.lines)
        places = np.tile(np.arange(count), 2), np.r_[self.start, self.end]
        return sparse.csr_array((np.repeat([1.0, -1.0], count), places), (count, len(self.buses)))

    def opened_by(self, outage: int) -> int:
        """The line that an outage takes out of the network: none, if it has circuits left."""
        return outage if self.lines["circuits"].iat[outage] == 1 else NO_OUTAGE

    def islands(self, kept: np.ndarray) -> np.ndarray:
        """A number for each bus, with only these lines."""
        joined = abs(self.incidence[np.flatnonzero(kept)])
        return connected_components(joined.T @ joined)[1]

    def loops(self, lost: int = NO_OUTAGE) -> dict[int, Path]:
        """For each line that closes a loop, a short way between its ends over sure lines.

        Where there is none, the way leads over a line that is not there: the number of lines plus
        that of a bus stands for the angle of that bus, the first of its island.
        """
        around: dict[int, list[tuple[int, int, int]]] = defaultdict(list)

        def join(line: int, a: int, b: int) -> None:
            around[a].append((b, line, 1))
            around[b].append((a, line, -1))

        ends, loops = list(zip(self.start.tolist(), self.end.tolist(), strict=True)), {}
        kept = self.is_sure & (np.arange(len(ends)) != lost)
        # In this order no line of a loop has more reactance than the one that closes it.
        for line in np.argsort(np.abs(self.reactance), kind="stable").tolist():
            if kept[line]:
                if (path := _shortest(around, *ends[line])) is not None:
                    loops[line] = path
                join(line, *ends[line])
        for first in np.unique(self.islands(kept), return_index=True)[1].tolist():
            join(len(ends) + first, first, -1)
        others = (line for line in self.optional.tolist() if line != lost)
        return loops | {line: _shortest(around, *ends[line]) or {} for line in others}

    def spans(self, lost: int = NO_OUTAGE, factor: float = 1.0) -> np.ndarray:
        """The big-M of each optional line: the widest angle that its ends need, less its shift.

        That is the shortest way over sure lines, each at `factor` times its highest rating. Between
        islands it is a way through all of them, since any may be the one that is built.
        """
        if (lost, factor) not in self._spans:
            self._spans[lost, factor] = self._span(lost, factor) + np.abs(self.shift[self.optional])
        return self._spans[lost, factor]

    def _span(self, lost: int, factor: float) -> np.ndarray:
        if not len(self.optional):
            return np.empty(0)
        drop = factor * self.highest_mw * np.abs(self.reactance) + np.abs(self.shift)
        kept, size = self.is_sure & (np.arange(len(drop)) != lost), len(self.buses)
        order = np.flatnonzero(kept)[np.argsort(drop[kept])]
        least = order[np.unique((self.start * size + self.end)[order], return_index=True)[1]]
        places = self.start[least].astype(np.int32), self.end[least].astype(np.int32)
        graph = sparse.csr_array((drop[least], places), (size, size))
        ends, at = np.unique([self.start[self.optional], self.end[self.optional]], False, True)
        apart = dijkstra(graph, directed=False, indices=ends)[:, ends]
        span = apart[tuple(at.reshape(2, -1))]
        if (between := np.isinf(span)).any():
            gates = np.unique(at.reshape(2, -1)[:, between])
            among = apart[np.ix_(gates, gates)]
            widths = pd.Series(np.where(np.isinf(among), 0, among).max(axis=1))
            widths = widths.groupby(np.isfinite(among).argmax(axis=1)).max()  # by island
            span[between] = widths.sum() + (len(widths) - 1) * drop[self.optional[between]].max()
        return span

    def reach(self, lost: int = NO_OUTAGE, factor: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
        """The most that each optional line carries if it stands, forward and in reverse."""
        lines = self.optional
        most = self.spans(lost, factor) / np.abs(self.reactance[lines])
        most = np.minimum(most, factor * self.highest_mw[lines]) * (lines != lost)
        forward, reverse = (
            np.minimum(factor * rating[lines].sum(axis=1) / self.stands[lines].sum(axis=1), most)
            for rating in (self.forward, self.reverse)
        )
        return forward, reverse


def ac_lines(case: Case) -> pd.DataFrame:
    """One that can grow keeps its reactance, even while it has no rating."""
    lines = case["lines"]
    rated = (lines["capacity_mw"] > 0) | (lines["reverse_capacity_mw"] > 0)
    return lines[lines["reactance_pu"].notna() & (rated | (lines["status"] == "expandable"))]


def grid_of(case: Case, sizes: Sizes, most_flow_mw: float) -> Grid | None:
    """None where no line follows a flow law."""
    lines = ac_lines(case)
    forward, reverse = np.zeros((2, len(lines), sizes.decisions + 1))
    for rating, part in ((forward, "power"), (reverse, "reverse")):
        for k, name in enumerate(lines.index):
            for decision, mw in sizes.terms("line", [name], part).items():
                rating[k, decision] = mw
    size, grows = lines["capacity_mw"], (lines["status"] == "expandable").to_numpy()
    optional = forward[:, :-1].any(axis=1) & ~grows
    stands = np.zeros_like(forward)
    stands[optional] = forward[optional] / size.to_numpy()[optional, None]
    stands[~optional, -1] = 1
    more_back = (lines["reverse_capacity_mw"] - size).clip(lower=0).fillna(0.0)
    highest = size.mask(grows, np.maximum(size, lines["max_capacity_mw"])) + more_back
    highest = highest.clip(upper=most_flow_mw).to_numpy()
    kept = grows | forward.any(axis=1) | reverse.any(axis=1)  # else its dates never let it stand
    parts = forward, reverse, stands, highest
    return (
        Grid(case["buses"].index, lines[kept], *(part[kept] for part in parts))
        if kept.any()
        else None
    )


def _shortest(around: dict[int, list[tuple[int, int, int]]], start: int, end: int) -> Path | None:
    """The way over the fewest lines."""
    came: dict[int, tuple[int, int, int]] = {start: (start, 0, 0)}
    queue = deque([start])
    while queue and end not in came:
        for other, line, sign in around[bus := queue.popleft()]:
            if other not in came:
                came[other] = bus, line, sign
                queue.append(other)
    if end not in came:
        return None
    path = {}
    while end != start:
        end, line, sign = came[end]
        path[line] = sign
    return path
