"""Any other solver that Pyomo can call, such as Gurobi or Xpress.

The program is handed over anew for every solve. That suits whole models; a decomposition gives the
same answer this way, but slowly.
"""

import logging
import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from scipy import sparse

from gridwright.common.errors import GridwrightError
from gridwright.solve.program import Program
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import Progress, Solution, Solver, Status

# What each solver calls the gap, the time limit and the threads.
_OPTIONS = {
    "gurobi": ("MIPGap", "TimeLimit", "Threads"),
    "xpress": ("miprelstop", "timelimit", "threads"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "threads"),
    "highs": ("mip_rel_gap", "time_limit", None),
    "cbc": ("ratioGap", "seconds", "threads"),
    "glpk": ("mipgap", "tmlim", None),
}
_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "maxTimeLimit": "time_limit",
    "infeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible",
    "unbounded": "unbounded",
}
LONGEST_S = 10**7


class PyomoSolver(Solver):
    def __init__(self, program: Program, settings: SolverSettings) -> None:
        super().__init__(program, settings)
        self.matrix, name = program.matrix, settings.name
        family = next((known for known in _OPTIONS if known in name.split("_")), None)
        if family is None:
            raise GridwrightError(
                f"solver.name: '{name}' is not known. Use one of: {', '.join(_OPTIONS)}."
            )
        self.option_names = _OPTIONS[family]
        with LoggingIntercept(level=logging.WARNING):
            self.engine = pyo.SolverFactory(name)
            if not self.engine.available(exception_flag=False):
                raise GridwrightError(
                    f"The solver '{name}' is not installed, or has no licence here. Install it so "
                    "that Pyomo finds it, or set solver.name to highs."
                )

    def _rows_added(self, matrix: sparse.csr_array, rows: np.ndarray) -> None:
        self.matrix = sparse.vstack([self.matrix, matrix], format="csr")

    def _solve(
        self, gap: float, time_limit_s: float, start: np.ndarray | None, progress: Progress
    ) -> Solution:
        m, is_mip = self._model(), bool(self.integer.any())
        limits = (gap, math.ceil(min(time_limit_s, LONGEST_S)), self.settings.threads)
        for option, value in zip(self.option_names, limits, strict=True):
            if option:
                self.engine.options[option] = value
        if not is_mip:
            m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        try:
            results = self.engine.solve(m, load_solutions=False)
        except (ApplicationError, RuntimeError) as error:
            raise GridwrightError(f"The solver '{self.settings.name}' failed: {error}") from None
        status = _STATUSES.get(str(results.solver.termination_condition), "failed")
        if not len(results.solution) or not (
            status == "optimal" or (status == "time_limit" and is_mip)
        ):
            return Solution(status)
        with LoggingIntercept(level=logging.WARNING):
            m.solutions.load_from(results)
        # A variable that is in no row and has no cost comes back without a value.
        values = np.clip([x.value or 0.0 for x in m.x.values()], self.lower, self.upper)
        objective = float(self.cost @ values + self.program.offset)
        if is_mip:
            bound = results.problem.lower_bound
            return Solution(
                status, objective, -math.inf if bound is None else min(bound, objective), values
            )
        duals = np.zeros(len(self.row_lower))
        for (row, _), constraint in m.rows.items():
            duals[row] += m.dual.get(constraint, 0.0)
        return Solution(
            status, objective, objective, values, duals, self.cost - duals @ self.matrix
        )

    def _model(self) -> Any:
        m = pyo.ConcreteModel()
        m.x = pyo.Var(
            range(len(self.cost)),
            bounds=lambda _, i: (float(self.lower[i]), float(self.upper[i])),
            domain=lambda _, i: pyo.Integers if self.integer[i] else pyo.Reals,
        )
        m.rows = pyo.Constraint(pyo.Any)
        starts, columns, data = (
            part.tolist() for part in (self.matrix.indptr, self.matrix.indices, self.matrix.data)
        )
        for row, (low, high) in enumerate(
            zip(self.row_lower.tolist(), self.row_upper.tolist(), strict=True)
        ):
            span = range(starts[row], starts[row + 1])
            body = pyo.quicksum(data[k] * m.x[columns[k]] for k in span)
            # Each side is its own row, since solvers differ in how they give a range's dual.
            if span and low == high:
                m.rows[row, "="] = body == low
            elif span:
                if low > -math.inf:
                    m.rows[row, ">"] = body >= low
                if high < math.inf:
                    m.rows[row, "<"] = body <= high
        terms = (cost * m.x[i] for i, cost in enumerate(self.cost.tolist()) if cost)
        m.objective = pyo.Objective(expr=pyo.quicksum(terms) + self.program.offset)
        return m
