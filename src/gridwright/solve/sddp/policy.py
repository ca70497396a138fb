"""A policy: cuts on each node's cost to go. Passes improve it, and paths show what it does."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gridwright.solve.decomposition.cuts import Cuts
from gridwright.solve.lp.solver import Solution
from gridwright.solve.sddp.graph import Graph, Paths
from gridwright.solve.sddp.risk import MeanCVaR
from gridwright.solve.sddp.subproblem import TOLERANCE, PlanePool, Planes, Subproblem
from gridwright.solve.settings import SolverSettings

OUTCOMES_SOLVED = 3  # of a node, at each state of a backward pass
LEAST_SLOPE = 1e-8  # below it, a solver's dust


class Simulated(NamedTuple):
    """By path, and but for `end_value` by step. Nothing is discounted."""

    costs: np.ndarray
    states: np.ndarray  # at the end of the step
    readings: np.ndarray
    end_value: np.ndarray  # the cost to go after the last step, as of the next

    def totals(self, discount: float) -> np.ndarray:
        flows = np.column_stack([self.costs, self.end_value])
        return flows @ discount ** np.arange(flows.shape[1])


class Policy:
    def __init__(self, graph: Graph, risk: MeanCVaR, settings: SolverSettings) -> None:
        self.graph, self.risk = graph, risk
        self.subproblems = [Subproblem(graph, node, settings) for node in graph.nodes]
        self.pools = [PlanePool(len(node.outcomes), len(graph.initial)) for node in graph.nodes]
        self._chances = {
            n: graph.branches(x.children)[2] for n, x in enumerate(graph.nodes) if x.children
        }
        self._parents: dict[tuple, list[int]] = defaultdict(list)  # by their children
        for n, node in enumerate(graph.nodes):
            self._parents[tuple(node.children)].append(n)

    def add_cuts(self, cuts: Cuts) -> None:
        for n in np.unique(cuts.which):
            here = cuts.which == n
            self.subproblems[n].add_cuts(cuts.constant[here], cuts.slopes[here])

    def bound(self) -> float:
        """No policy has a lower cost, by the risk measure."""
        nodes, outcomes, chance = self.graph.branches(self.graph.first)
        pairs = zip(nodes, outcomes, strict=True)
        costs = np.array(
            [self.subproblems[n].solve(self.graph.initial, k).objective for n, k in pairs]
        )
        return float(self.risk.probabilities(costs, chance) @ costs)

    def improve(self, passes: int, rng: np.random.Generator) -> tuple[Cuts, dict[int, Planes]]:
        """So many forward and backward passes. Gives what they added, by node.

        A backward step solves a few outcomes, and bounds the rest by the planes of earlier solves.
        That converges too, and visits many more states for the work.
        Planes alone also give a cut wherever one of those solves ends.
        """
        cuts: list[tuple] = []
        found: dict[int, list[Planes]] = defaultdict(list)

        def solve(n: int, state: np.ndarray, outcomes: np.ndarray) -> list[np.ndarray]:
            solved = [self.subproblems[n].solve(state, outcome) for outcome in outcomes]
            found[n].append(self.subproblems[n].planes(state, outcomes, solved))
            self.pools[n].add(found[n][-1])
            return [self._after(n, solution) for solution in solved]

        for nodes, outcomes in zip(*self.graph.sample(passes, self.graph.steps, rng), strict=True):
            states = [self.graph.initial]
            for n, outcome in zip(nodes, outcomes, strict=True):
                states += solve(n, states[-1], np.array([outcome]))
            for n, state in zip(nodes[::-1], states[:0:-1], strict=True):
                if children := tuple(self.graph.nodes[n].children):
                    for child in children:
                        node = self.graph.nodes[child]
                        for reached in solve(child, state, _spread(len(node.outcomes), rng)):
                            cuts += self._cut(tuple(node.children), reached)
                    cuts += self._cut(children, state)
        which, constants, slopes = ([cut[part] for cut in cuts] for part in range(3))
        shaped = np.reshape(slopes, (len(cuts), len(self.graph.initial)))
        planes = {
            n: Planes(np.hstack([x.constants for x in new]), np.vstack([x.slopes for x in new]))
            for n, new in found.items()
        }
        return Cuts(np.array(which, dtype=int), np.array(constants), shaped), planes

    def _cut(self, children: tuple[int, ...], state: np.ndarray) -> list[tuple]:
        """For each node that has these children, if it raises its cost to go at `state`."""
        if not (children and all(self.pools[child].count for child in children)):
            return []
        known = [self.pools[child].highest(state) for child in children]
        costs, slopes = (np.concatenate(part) for part in zip(*known, strict=True))
        added = []
        for n in self._parents[children]:
            weights, parent = self.risk.probabilities(costs, self._chances[n]), self.subproblems[n]
            cost, slope = weights @ costs, weights @ slopes
            if cost > parent.cost_to_go(state) + TOLERANCE * max(abs(cost), 1.0):
                constant = cost - slope @ state
                slope[np.abs(slope) < LEAST_SLOPE] = 0.0
                parent.add_cuts(np.array([constant]), slope[None])
                added.append((n, constant, slope))
        return added

    def _after(self, n: int, found: Solution) -> np.ndarray:
        """Within its bounds, which a solver's tolerance may pass."""
        stage = self.graph.nodes[n].stage
        program, columns = stage.program, stage.outgoing
        return np.clip(found.values[columns], program.lower[columns], program.upper[columns])

    def simulate(self, paths: Paths, keep: bool = False) -> tuple[Simulated, list[Solution]]:
        """With `keep`, also the solutions, by step. Paths that have met share a solve, and like
        ones are solved in turn, so that each starts warm."""
        count, steps = paths.nodes.shape
        state, kept = np.tile(self.graph.initial, (count, 1)), list[Solution]()
        by_step = []
        for step in range(steps):
            asked = np.column_stack([paths.nodes[:, step], paths.outcomes[:, step], state])
            distinct, which = np.unique(asked, axis=0, return_inverse=True)
            fullness = distinct[:, 2:].sum(axis=1)
            band = fullness.argsort(kind="stable").argsort() // max(int(len(distinct) ** 0.5), 1)
            rows: list = [None] * len(distinct)
            for d in np.lexsort([distinct[:, 1] * (-1) ** band, band, distinct[:, 0]]):
                n, outcome = distinct[d, :2].astype(int)
                stage, found = (
                    self.graph.nodes[n].stage,
                    self.subproblems[n].solve(distinct[d, 2:], outcome),
                )
                duals = found.duals[: stage.dual_readings.shape[1]]
                read = np.concatenate([stage.readings @ found.values, stage.dual_readings @ duals])
                rows[d] = stage.program.cost @ found.values, self._after(n, found), read
                kept += [found] * keep
            by_step.append([np.array(part)[which] for part in zip(*rows, strict=True)])
            state = by_step[-1][1]
        ends = zip(paths.nodes[:, -1], state, strict=True)
        end_value = np.array([self.subproblems[n].cost_to_go(last) for n, last in ends])
        costs, states, readings = (np.stack(part, 1) for part in zip(*by_step, strict=True))
        return Simulated(costs, states, readings, end_value), kept


def _spread(count: int, rng: np.random.Generator) -> np.ndarray:
    """A few of so many outcomes, evenly apart, from a random start."""
    if count <= OUTCOMES_SOLVED:
        return np.arange(count)
    return ((np.arange(OUTCOMES_SOLVED) + rng.random()) * count / OUTCOMES_SOLVED).astype(int)
