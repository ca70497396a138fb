"""Of all dispatches that cost the least, take the one that uses a project least.

Otherwise it would be credited with energy that it takes from plant as cheap as itself, and its
LACE would depend on which of the two the solver happened to pick.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridwright.solve.lp.solver import Solution
from gridwright.valuation.secure import SecureProgram

TINY = 1e-6  # MW, or money for each MWh
SLACKS = (1e-13, 1e-9)  # of the cost; the second only if the solver cannot keep to the first
COMMITMENT_GAP, COMMITMENT_NODES = 1e-4, 1000


class TieBreak:
    def __init__(self, secure: SecureProgram, output: np.ndarray) -> None:
        """`output` has the columns by block and unit."""
        self.secure, self.system, self.output = secure, secure.system, output
        self.weight = self.system.hours / self.system.hours.sum()
        self._cost_row: np.ndarray | None = None

    def against(self, project: int, best: Solution, deadline: float) -> Solution:
        columns, secure = self.output[:, project], self.secure
        if (best.values[columns] > TINY).any() and self._has_switched_twin(project):
            secure.solver.max_nodes = COMMITMENT_NODES
            other = self._least(columns, best, lambda v: secure.search(COMMITMENT_GAP, v, deadline))
            secure.solver.max_nodes = None
            if time.perf_counter() > deadline:
                best = replace(best, status="time_limit")
            if other is not best.values and (held := secure.holding(other)).found:
                best = replace(held, status=best.status, bound=best.bound)
        # Output that it would cost something to lower is in no tie.
        free = best.reduced_costs[columns] > -TINY * self.weight
        if not (free & (best.values[columns] > TINY)).any():
            return best
        return replace(best, values=self._least(columns, best, secure.holding))

    def _least(
        self, columns: np.ndarray, best: Solution, solve: Callable[[np.ndarray], Solution]
    ) -> np.ndarray:
        """Minimise the energy of these `columns`, at no more than the cost of `best`."""
        solver, program = self.secure.solver, self.secure.program
        if self._cost_row is None:
            self._cost_row = solver.add_rows(program.cost[None, :], -np.inf, np.inf)
        paying, cost = np.flatnonzero(program.cost), program.cost @ best.values
        solver.set_costs(paying, 0.0)
        solver.set_costs(columns, self.weight)
        for slack in SLACKS:
            solver.set_row_bounds(self._cost_row, -np.inf, cost + slack * abs(cost))
            if (found := solve(best.values)).found:
                break
        solver.set_row_bounds(self._cost_row, -np.inf, np.inf)
        solver.set_costs(np.union1d(columns, paying), program.cost[np.union1d(columns, paying)])
        lower = found.found and (best.values - found.values)[columns].max() > 100 * TINY
        return found.values if lower else best.values

    def _has_switched_twin(self, project: int) -> bool:
        """Whether another commitment could tie: that takes a unit with the project's own cost."""
        system, lines = self.system, self.system.cost_lines

        def costs(g: int) -> np.ndarray:
            full = system.units["capacity_mw"].iat[g] or 1.0
            return np.append(lines[g][:, 1], (lines[g] @ [1 / full, 1]).max())

        others = ~system.is_project & (system.switches | system.switches[project])
        return bool(self.secure.program.integer.any()) and any(
            np.isclose(costs(g)[:, None], costs(project)).any()
            for g in np.flatnonzero(others).tolist()
        )
