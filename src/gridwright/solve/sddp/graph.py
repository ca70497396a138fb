"""The stages of a problem, what may happen in each, and which follows which."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridwright.solve.lp.program import Program


@dataclass(frozen=True)
class StageProgram:
    """An LP that can be solved from any state under any noise. Both only fix columns."""

    program: Program
    incoming: np.ndarray  # the columns of the state that it starts from
    outgoing: np.ndarray
    noise: np.ndarray
    future: int  # a column with no cost and no row, for the cost to go
    readings: sparse.csr_array  # what a simulation records, over the columns
    dual_readings: sparse.csr_array  # and over the rows' duals


@dataclass(frozen=True)
class Node:
    stage: StageProgram
    outcomes: np.ndarray  # equally likely, by outcome and noise; like ones should be neighbours
    children: dict[int, float]  # the probability of each node that may follow


class Paths(NamedTuple):
    """By path and step."""

    nodes: np.ndarray
    outcomes: np.ndarray

    def some(self, which: np.ndarray) -> "Paths":
        return Paths(self.nodes[which], self.outcomes[which])


@dataclass(frozen=True)
class Graph:
    """It may have a cycle, which `discount` must then make worth less each time round."""

    nodes: list[Node]
    first: dict[int, float]  # the probability of each node that it may start in
    initial: np.ndarray  # the state
    discount: float  # from one step to the next
    steps: int  # of a path that is trained on
    least_future: float  # no cost to go is lower

    def branches(self, children: dict[int, float]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The node, outcome and probability of all that may happen next."""
        nodes, sizes = list(children), [len(self.nodes[n].outcomes) for n in children]
        chance = np.repeat(np.divide(list(children.values()), sizes), sizes)
        return np.repeat(nodes, sizes), np.concatenate(list(map(np.arange, sizes))), chance

    def sample(self, count: int, steps: int, rng: np.random.Generator) -> Paths:
        """A Latin hypercube: in each step, the paths' draws are spread evenly."""
        draws = (rng.random((steps, count)).argsort() + rng.random((steps, count))) / count
        paths, before = Paths(*np.zeros((2, count, steps), dtype=int)), np.full(count, -1)
        for step in range(steps):
            for parent in np.unique(before):
                here = before == parent
                nodes, outcomes, chance = self.branches(
                    self.first if parent < 0 else self.nodes[parent].children
                )
                edges = chance.cumsum()
                drawn = np.searchsorted(edges[:-1], draws[step, here] * edges[-1], "right")
                paths.nodes[here, step], paths.outcomes[here, step] = nodes[drawn], outcomes[drawn]
            before = paths.nodes[:, step]
        return paths
