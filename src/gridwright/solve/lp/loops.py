"""Keep power from going round in a loop, where lossy links would burn it.

A linear program does that whenever energy is worth less than nothing. The shortest loop is one link
used both ways; parallel links and rings make longer ones.
"""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.status import relative_gap

FLOWING = 1e-6


class Loops:
    """`flows` has the columns of each step (first axis) and arc; `arcs` are (from, to).

    `switches` has a spare column from 0 to 1 for each flow, which turns binary only once that flow
    has been in a loop. `most` is a finite limit on any flow of a step that has no loop.
    """

    def __init__(
        self, arcs: Sequence[tuple[Any, Any]], flows: np.ndarray, switches: np.ndarray, most: Any
    ) -> None:
        self.arcs, self.flows, self.switches = arcs, flows.ravel(), switches.ravel()
        self.shape, self.most = flows.shape, np.repeat(most, len(arcs))
        self.binary = np.zeros(len(self.flows), dtype=bool)

    def find(self, values: np.ndarray) -> list[np.ndarray]:
        """Loops, as positions in `flows`. None is left only if the list is empty."""
        flows, loops = values[self.flows].reshape(self.shape), []
        for step in np.flatnonzero((flows > FLOWING).sum(axis=1) > 1):
            while loop := self._loop(np.flatnonzero(flows[step] > FLOWING)):
                loops.append(step * len(self.arcs) + np.array(loop))
                flows[step, loop] -= flows[step, loop].min()
        return loops

    def _loop(self, used: np.ndarray) -> list[int]:
        between, graph = {self.arcs[arc]: arc for arc in used}, TopologicalSorter[Any]()
        for start, end in between:
            graph.add(end, start)
        try:
            graph.prepare()
        except CycleError as error:
            return [between[ends] for ends in pairwise(error.args[1])]
        return []

    def forbid(self, solver: Solver, loops: list[np.ndarray]) -> None:
        """flow ≤ most × switch, and in each loop some switch is off. Leaves them fractional."""
        members, columns = np.concatenate(loops), len(solver.cost)
        new = np.unique(members[~self.binary[members]])
        self.binary[new] = True
        most = np.minimum(self.most[new], solver.upper[self.flows[new]])
        places = np.tile(np.arange(len(new)), 2), np.r_[self.flows[new], self.switches[new]]
        linking = sparse.csr_array((np.r_[np.ones(len(new)), -most], places), (len(new), columns))
        solver.add_rows(linking, -np.inf, 0.0)
        sizes = np.array([len(loop) for loop in loops])
        places = np.repeat(np.arange(len(loops)), sizes), self.switches[members]
        on = sparse.csr_array((np.ones(len(members)), places), (len(loops), columns))
        solver.add_rows(on, -np.inf, sizes - 1)

    def with_switches(self, values: np.ndarray) -> np.ndarray:
        """A solution with no loop, its switches set so that it can start a search."""
        values = values.copy()
        values[self.switches] = values[self.flows] > FLOWING
        return values

    def solve(self, solver: Solver) -> Solution:
        """A linear program with no loop in its answer, to the solver's gap or its time limit."""
        relaxed = solver.solve()
        loops = self.find(relaxed.values) if relaxed.found else []
        if not loops:
            return relaxed
        solver.interior, gap = False, solver.settings.mip_gap
        best, bound, seconds = self.untangle(solver, relaxed), relaxed.objective, relaxed.seconds
        if relative_gap(best.objective, bound) < 1e-9:  # only a tie, so the first duals still hold
            return replace(relaxed, values=best.values)
        status = relaxed.status
        while loops and status == "optimal" and relative_gap(best.objective, bound) > gap:
            self.forbid(solver, loops)
            solver.set_integer(self.switches[self.binary], True)
            found = solver.solve(
                time_limit_s=solver.settings.time_limit_s - seconds,
                start=self.with_switches(best.values) if best.found else None,
            )
            solver.set_integer(self.switches[self.binary], False)
            bound, status, seconds = max(bound, found.bound), found.status, seconds + found.seconds
            loops = self.find(found.values) if found.found else []
            if found.found:
                best = min(best, self.untangle(solver, found), key=lambda s: s.objective)
        return replace(best, status=status, bound=min(bound, best.objective), seconds=seconds)

    def untangle(self, solver: Solver, solution: Solution, integers: Any = ()) -> Solution:
        """Close the idle arcs that are switched and the least of each loop, until none is left.

        The columns in `integers` keep their values, rounded.
        """
        integers = np.asarray(integers, dtype=int)
        kept = solution.values[integers].round()
        closed = self.flows[self.binary & (solution.values[self.flows] <= FLOWING)]
        loops = self.find(solution.values)
        while True:
            least = [loop[solution.values[self.flows[loop]].argmin()] for loop in loops]
            closed = np.union1d(closed, self.flows[least])
            solution = solver.solve_pinned(
                np.r_[closed, integers], np.r_[np.zeros(len(closed)), kept]
            )
            if not solution.found or not (loops := self.find(solution.values)):
                return solution
