"""What the steps of the search share: the relaxation, the clock, and a solver for small MILPs."""

import time

import numpy as np

from gridwright.expansion.problem.system import System
from gridwright.operation.components.thermal import Thermal
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.status import LIMITS, Status, gravest, relative_gap

INTEGRAL = 1e-6  # a commitment this near to 0 or 1 counts as integer
QUICK_H = 3  # the longest minimum up time of a quick-start unit
MARGINAL_OFF, MARGINAL_ON = 12, 6  # how many of them may switch in one hour
SMALL_NODES = 200  # of each small MILP
GAP_SHARE = 0.4  # of the gap asked, to be shared among the small MILPs of one pass


class Search:
    """`online` holds the columns of the commitments by unit and hour, the shape of every mask."""

    def __init__(self, system: System, solver: Solver, name: str) -> None:
        self.system, self.solver, self.name, program = system, solver, name, solver.program
        self.thermal = system.component(Thermal)
        self.deadline = time.perf_counter() + solver.settings.time_limit_s
        self.online = program.columns(program.model.thermal.online).reshape(-1, len(system.hours))
        quick = [g for g, unit in enumerate(self.thermal.units) if unit.min_up_h <= QUICK_H]
        self.quick = sorted(quick, key=lambda g: self.thermal.units[g].standby_cost_per_mw)
        self.relaxed = solver.solve_relaxed().require(name)
        self.small = open_solver(program, solver.settings)
        self.small.max_nodes, self.small.mostly_held = SMALL_NODES, True
        self.status: Status = "optimal"  # or the gravest limit that has ended a step

    def noted(self, solution: Solution) -> Solution:
        if solution.status in LIMITS:
            self.status = gravest([self.status, solution.status])
        return solution

    def time_left(self) -> float:
        if (left := self.deadline - time.perf_counter()) <= 0:
            self.status = "time_limit"
        return left

    def gap_of(self, best: Solution) -> float:
        return relative_gap(best.objective, self.relaxed.objective)

    def is_open(self, best: Solution) -> bool:
        return self.gap_of(best) > self.solver.settings.mip_gap and self.time_left() > 0

    def price(self, commitments: np.ndarray) -> Solution:
        """The dispatch with these commitments held."""
        columns = self.online.ravel()
        rounded = np.maximum(commitments.ravel().round(), self.solver.lower[columns])
        return self.solver.solve_pinned(columns, rounded)

    def unsettled(self, solution: Solution) -> np.ndarray:
        """What is fractional, and in those hours the quick units near the margin: the cheapest
        that are off, and the dearest that are on."""
        values = solution.values[self.online]
        fractional = np.abs(values - values.round()) > INTEGRAL
        on, marginal = values[self.quick] > 0.5, np.zeros_like(fractional)
        cheap_off = ~on & (np.cumsum(~on, axis=0) <= MARGINAL_OFF)
        dear_on = on & (np.cumsum(on[::-1], axis=0)[::-1] <= MARGINAL_ON)
        marginal[self.quick] = cheap_off | dear_on
        return fractional | (marginal & fractional.any(axis=0))

    def solve_small(
        self,
        around: Solution,
        free: np.ndarray,
        start: np.ndarray | None,
        to_go: int,
        gap: float = np.inf,
    ) -> Solution:
        """A MILP over the `free` commitments, one of `to_go` that share the gap and the time.
        It is solved to `gap` if that is less."""
        program, small, chosen = self.solver.program, self.small, self.online[free]
        held = around.values[self.online]
        small.set_integer(self.online, False)
        small.set_bounds(self.online, held, held)
        small.set_integer(chosen[program.integer[chosen]], True)
        small.set_bounds(chosen, program.lower[chosen], program.upper[chosen])
        sharing = max(to_go, self.system.hours["period"].nunique())
        found = small.solve(
            gap=min(gap, GAP_SHARE * small.settings.mip_gap / sharing),
            time_limit_s=self.time_left() / (to_go + 1),
            start=start,
        )
        return self.noted(found)

    def solve_all(self, start: np.ndarray | None) -> Solution:
        """The MILP over every commitment."""
        unit, left = self.system.money_unit, self.time_left()
        return self.noted(
            self.solver.solve(time_limit_s=left, start=start, progress=self.name, unit=unit)
        )


def better(one: Solution, other: Solution) -> Solution:
    return other if other.objective < one.objective else one
