"""One node's warm LP, and what is known of its costs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridwright.solve.backends import open_solver
from gridwright.solve.lp.solver import Solution
from gridwright.solve.sddp.graph import Graph, Node
from gridwright.solve.settings import SolverSettings

FUTURE_UNIT = 1e3  # of the column of the cost to go, which is far larger than any other
TOLERANCE = 1e-9  # relative: a cut that is broken by less is kept
MOST_ROWS, ROWS_KEPT, ROWS_AT_ONCE = 90, 40, 4  # cuts in the LP
PLANES_BY_OUTCOME = 40  # that a node keeps


class Planes(NamedTuple):
    """From each solve: with any outcome, the node costs at least constant + slopes · state."""

    constants: np.ndarray  # by outcome and plane
    slopes: np.ndarray  # by plane and state


class Subproblem:
    """It knows every cut on the cost to go, but its LP holds only those that bound of late. One
    that a solution breaks is put back, so each answer is as if the LP had them all."""

    def __init__(self, graph: Graph, node: Node, settings: SolverSettings) -> None:
        self.node, self.stage, self.settings = node, node.stage, settings
        self.discount, self.least = graph.discount, graph.least_future * bool(node.children)
        self.constants, self.slopes = np.empty(0), np.empty((0, len(graph.initial)))
        self._fixed = np.concatenate([self.stage.incoming, self.stage.noise])
        self._solves, self._last_bound = 0, np.empty(0, dtype=int)
        self._open(np.empty(0, dtype=int))

    def _open(self, cuts: np.ndarray) -> None:
        program, future = self.stage.program, self.stage.future
        cost, lower = program.cost.copy(), program.lower.copy()
        cost[future], lower[future] = self.discount * FUTURE_UNIT, self.least / FUTURE_UNIT
        self._solver = open_solver(replace(program, cost=cost, lower=lower), self.settings)
        self._held = np.empty(0, dtype=int)
        self._hold(cuts)

    def _hold(self, cuts: np.ndarray) -> None:
        rows = cut_rows(self.slopes[cuts], self.stage.outgoing, self.stage.future)
        matrix = sparse.csr_array(rows, shape=(len(cuts), len(self._solver.cost)))
        self._solver.add_rows(matrix, self.constants[cuts] / FUTURE_UNIT, np.inf)
        self._held = np.concatenate([self._held, cuts])

    def add_cuts(self, constants: np.ndarray, slopes: np.ndarray) -> None:
        self.constants = np.concatenate([self.constants, constants])
        self.slopes = np.concatenate([self.slopes, slopes])
        self._last_bound = np.concatenate([self._last_bound, np.zeros(len(constants), dtype=int)])

    def cost_to_go(self, state: np.ndarray) -> float:
        return float((self.constants + self.slopes @ state).max(initial=self.least))

    def solve(self, state: np.ndarray, outcome: int) -> Solution:
        if len(self._held) > MOST_ROWS:
            latest = np.argsort(-self._last_bound[self._held], kind="stable")
            self._open(self._held[latest[:ROWS_KEPT]])
        given = np.concatenate([state, self.node.outcomes[outcome]])
        self._solver.set_bounds(self._fixed, given, given)
        self._solves += 1
        while True:
            found = self._solver.solve(time_limit_s=np.inf).require("a stage of the policy")
            future = found.values[self.stage.future] * FUTURE_UNIT
            excess = self.constants + self.slopes @ found.values[self.stage.outgoing] - future
            excess[self._held] = 0.0
            broken = np.flatnonzero(excess > TOLERANCE * max(abs(future), 1.0))
            if not len(broken):
                break
            self._hold(broken[np.argsort(-excess[broken], kind="stable")[:ROWS_AT_ONCE]])
        binding = found.duals[len(self.stage.program.row_lower) :] != 0
        self._last_bound[self._held[binding]] = self._solves
        return found

    def planes(self, state: np.ndarray, outcomes: np.ndarray, solved: list[Solution]) -> Planes:
        """Noise only moves bounds, so the duals of one outcome are feasible for all."""
        worth = np.array([found.reduced_costs[self._fixed] for found in solved])
        slopes, noise = worth[:, : len(state)], self.node.outcomes @ worth[:, len(state) :].T
        at_own = noise[outcomes, np.arange(len(outcomes))]
        return Planes(noise - at_own + [x.objective for x in solved] - slopes @ state, slopes)


def cut_rows(slopes: np.ndarray, outgoing: np.ndarray, future: int) -> tuple[np.ndarray, ...]:
    """future − slopes · outgoing, as the entries, columns and starts of a sparse matrix."""
    entries = np.hstack([slopes / -FUTURE_UNIT, np.ones((len(slopes), 1))])
    columns = np.tile(np.append(outgoing, future), len(slopes)).astype(np.int32)
    return (
        entries.ravel(),
        columns,
        np.arange(0, entries.size + 1, entries.shape[1], dtype=np.int32),
    )


class PlanePool:
    """The planes of one node. When it is full, those that have gone longest unused give way."""

    def __init__(self, outcomes: int, states: int) -> None:
        size = PLANES_BY_OUTCOME * outcomes
        self._constants, self._slopes = np.empty((outcomes, size)), np.empty((size, states))
        self._used, self._clock, self.count = np.full(size, -1), 0, 0

    def add(self, planes: Planes) -> None:
        new = min(len(planes.slopes), len(self._used))
        if self.count + new <= len(self._used):
            places = np.arange(self.count, self.count + new)
        else:
            places = np.argsort(self._used, kind="stable")[:new]
        self._constants[:, places] = planes.constants[:, -new:]
        self._slopes[places] = planes.slopes[-new:]
        self._clock += 1
        self._used[places], self.count = self._clock, min(self.count + new, len(self._used))

    def highest(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By outcome: the best lower bound at `state`, and its slopes."""
        values = self._constants[:, : self.count] + self._slopes[: self.count] @ state
        best = values.argmax(axis=1)
        self._used[best] = self._clock
        return values[np.arange(len(best)), best], self._slopes[best]
