"""Any other solver that Pyomo can call, such as Gurobi or Xpress.

The program is handed over anew for every solve. That suits whole models; a decomposition gives the
same answer this way, but slowly.
"""

import logging
import math
import re
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from gridwright.common.errors import GridwrightError
from gridwright.solve.lp.program import Program
from gridwright.solve.lp.solver import Progress, Solution, Solver
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import LIMITS, Status, relative_gap

# What each solver calls the gap, the time limit, the threads and the limit of nodes.
_OPTIONS = {
    "gurobi": ("MIPGap", "TimeLimit", "Threads", "NodeLimit"),
    "xpress": ("miprelstop", "timelimit", "threads", "maxnode"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "threads", "mip_limits_nodes"),
    "highs": ("mip_rel_gap", "time_limit", None, "mip_max_nodes"),
    "cbc": ("ratioGap", "seconds", "threads", "maxNodes"),
    "glpk": ("mipgap", "tmlim", None, None),
}
_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "maxTimeLimit": "time_limit",
    "intermediateNonInteger": "time_limit",  # CBC's, with no whole solution yet
    "infeasible": "infeasible",
    "unbounded": "unbounded",
}
MOST_NODES = 2**31 - 1
LONGEST_S = 10**6  # GLPK counts milliseconds in 32 bits
# Pyomo redirects the process's output and keeps one stack of temporary files, so two solves at
# once would close each other's.
_ONE_AT_A_TIME = threading.Lock()
_NUMBER = r"([-+]?\d[\d.]*(?:e[-+]?\d+)?)"


class PyomoSolver(Solver):
    def __init__(self, program: Program, settings: SolverSettings) -> None:
        super().__init__(program, settings)
        name = settings.name
        family = next((known for known in _OPTIONS if known in name.split("_")), None)
        if family is None:
            raise GridwrightError(
                f"solver.name: '{name}' is not known. Use one of: {', '.join(_OPTIONS)}."
            )
        self.family = family
        with _ONE_AT_A_TIME, LoggingIntercept(level=logging.WARNING):
            self.engine = pyo.SolverFactory(name)
            if not self.engine.available(exception_flag=False):
                raise GridwrightError(
                    f"The solver '{name}' is not installed, or has no licence here. Install it so "
                    "that Pyomo finds it, or set solver.name to highs."
                )

    def _solve(
        self, gap: float, time_limit_s: float, start: np.ndarray | None, progress: Progress
    ) -> Solution:
        m, is_mip = self._model(), bool(self.integer.any())
        if not is_mip:
            m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        results, log, timed_out = self._run(m, gap, math.ceil(min(time_limit_s, LONGEST_S)))
        ending = str(results.solver.termination_condition)
        if ending == "infeasibleOrUnbounded":
            return self._infeasible_or_unbounded(time_limit_s)
        status = _STATUSES.get(ending, "failed")
        if "RELATIVE MIP GAP TOLERANCE REACHED" in log:
            status = "optimal"
        # Xpress does not say why it stopped. CBC, cut short in preprocessing, says "infeasible".
        elif timed_out and (status == "failed" or (status, self.family) == ("infeasible", "cbc")):
            status = "time_limit"
        elif is_mip and self.max_nodes and not timed_out and status in ("failed", "time_limit"):
            status = "work_limit"
        stopped_with_one = is_mip and ending.startswith(("max", "feasible", "other"))
        if not (len(results.solution) and results.solution(0).variable) or not (
            status == "optimal" or (status in LIMITS and stopped_with_one)
        ):
            return Solution("failed" if status == "optimal" else status)
        with _ONE_AT_A_TIME, LoggingIntercept(level=logging.WARNING):
            m.solutions.load_from(results)
        # A variable that is in no row and has no cost comes back without a value.
        values = np.clip([x.value or 0.0 for x in m.x.values()], self.lower, self.upper)
        objective = float(self.cost @ values + self.program.offset)
        if is_mip:
            bound = min(_bound(self.family, results, log, objective), objective)
            if status == "optimal" and not math.isfinite(bound):
                bound = objective - gap * abs(objective)
            within = relative_gap(objective, bound) <= gap
            return Solution("optimal" if within else status, objective, bound, values)
        duals = np.zeros(len(self.row_lower))
        for (row, _), constraint in m.rows.items():
            duals[row] += m.dual.get(constraint, 0.0)
        return Solution(
            status, objective, objective, values, duals, self.cost - duals @ self.matrix
        )

    def _run(self, m: Any, gap: float, time_limit_s: int) -> tuple[Any, str, bool]:
        """Pyomo's results, the log of a solver that is a program, and whether time ran out."""
        limits = (gap, time_limit_s, self.settings.threads, self.max_nodes or MOST_NODES)
        for option, value in zip(_OPTIONS[self.family], limits, strict=True):
            if option:
                self.engine.options[option] = value
        if self.family == "cbc":
            self.engine.options["timeMode"] = "elapsed"
        with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as folder:
            log = Path(folder) / "log"
            logged = {"logfile": str(log)} if self.settings.name in ("cbc", "glpk") else {}
            try:
                if isinstance(self.engine, PersistentSolver):
                    self.engine.set_instance(m)
                began = time.perf_counter()
                results = self.engine.solve(m, load_solutions=False, **logged)
            except Exception as error:  # each solver has error classes of its own
                raise GridwrightError(
                    f"The solver '{self.settings.name}' failed: {error}"
                ) from None
            # CBC keeps a little of its time in hand.
            timed_out = time.perf_counter() - began >= 0.9 * time_limit_s
            return results, log.read_text(errors="replace") if logged else "", timed_out

    def _model(self) -> Any:
        m = pyo.ConcreteModel()
        # GLPK refuses a whole variable whose bounds are not whole.
        lower = np.where(self.integer, np.ceil(self.lower - 1e-9), self.lower).tolist()
        upper = np.where(self.integer, np.floor(self.upper + 1e-9), self.upper).tolist()
        m.x = pyo.Var(
            range(len(self.cost)),
            bounds=lambda _, i: (lower[i], upper[i]),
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


def _bound(family: str, results: Any, log: str, objective: float) -> float:
    """The proven lower bound. Pyomo drops GLPK's, and gives a stale or rounded one of CBC's."""
    if family == "glpk" and (found := re.findall(rf">= +{_NUMBER} ", log)):
        return objective if "INTEGER OPTIMAL SOLUTION FOUND" in log else float(found[-1])
    if family == "cbc":
        stated = [float(bound) for bound in re.findall(rf"Lower bound: +{_NUMBER}", log)]
        # After a restart, it may stop at the gap and still call the solution optimal.
        gaps = re.findall(rf"Exiting as integer gap of {_NUMBER}", log)
        if bounds := stated + [objective - float(gap) for gap in gaps[-1:]]:
            return min(bounds)
    bound = results.problem.lower_bound
    return -math.inf if bound is None else float(bound)
