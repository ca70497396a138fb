"""The LP of year 0 and that of the years after it, solved and read as one."""

import time

import numpy as np

from gridwright.operation.network.one_way import loops_of
from gridwright.pathway.model import UNIT, build_model
from gridwright.pathway.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.program import Program, compile_model
from gridwright.solve.lp.solver import Solution
from gridwright.solve.settings import SolverSettings


class Solved:
    def __init__(self, system: System, policy: str, solver: SolverSettings) -> None:
        self.system, self.policy, self.solver = system, policy, solver
        self.objective, self.open_gap, self.build_s, self.solve_s = 0.0, 0.0, 0.0, 0.0
        self.parts: list[tuple[Program, Solution]] = []

    def add(self, baseline: dict[str, float] | None) -> None:
        system, began = self.system, time.perf_counter()
        program = compile_model(build_model(system, self.policy, baseline))
        self.build_s += time.perf_counter() - began
        solver, years = open_solver(program, self.solver), program.model.year
        solver.interior = solver.sparse_factors = True
        demand = np.abs(system.demand[list(years)]).sum(axis=1)
        loops = loops_of(program, list(years.values()), system.links(0), demand)
        solution = loops.solve(solver).require(f"the policy '{self.policy}'")
        self.solve_s += solution.seconds
        self.objective += solution.objective * UNIT
        self.open_gap += (solution.objective - solution.bound) * UNIT
        self.parts.append((program, solution))

    def read(self, name: str, *shape: int, what: str = "values") -> np.ndarray:
        arrays = []
        for program, solution in self.parts:
            find = program.rows if what == "duals" else program.columns
            for year in program.model.year.values():
                arrays.append(getattr(solution, what)[find(getattr(year, name))])
        return np.reshape(arrays, (len(arrays), *shape)) + 0.0

    def chosen(self, name: str) -> np.ndarray:
        """The MW `added` or `closed`, by year and generator."""
        (program, solution), mw = self.parts[1], np.zeros_like(self.system.fleet.existing)
        variable = getattr(program.model, name)
        for key, value in zip(variable, solution.values[program.columns(variable)], strict=True):
            mw[key] = max(value, 0.0)
        return mw

    def cap_duals(self) -> dict[tuple[int, str], float]:
        program, solution = self.parts[1]
        years = program.model.year.items()
        caps = {(t, area): b.budget[i] for t, b in years for i, area in enumerate(b.capped)}
        return dict(zip(caps, -solution.duals[program.rows([*caps.values()])], strict=True))
