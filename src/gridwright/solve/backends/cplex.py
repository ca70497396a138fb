"""CPLEX, through its own Python interface."""

import math

import cplex
import numpy as np
from scipy import sparse

from gridwright.common.errors import GridwrightError
from gridwright.solve.lp.program import Program
from gridwright.solve.lp.solver import Progress, Solution, Solver
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import LIMITS, Status

_SIZE_LIMIT_ERROR = 1016
_INFEASIBLE_OR_UNBOUNDED = (4, 119)
_STATUSES: dict[int, Status] = {
    **dict.fromkeys((1, 5, 101, 102, 115), "optimal"),
    **dict.fromkeys((11, 107, 108), "time_limit"),
    **dict.fromkeys((105, 106), "work_limit"),
    **dict.fromkeys((3, 103), "infeasible"),
    **dict.fromkeys((2, 118), "unbounded"),
}


class Cplex(Solver):
    def __init__(self, program: Program, settings: SolverSettings) -> None:
        super().__init__(program, settings)
        self.cplex = cplex.Cplex()
        for stream in ("log", "results", "warning", "error"):
            getattr(self.cplex, f"set_{stream}_stream")(None)
        self.cplex.parameters.threads.set(settings.threads)
        self.cplex.variables.add(self.cost.tolist(), _finite(self.lower), _finite(self.upper))
        self.cplex.objective.set_offset(program.offset)
        if len(self.row_lower):
            self._rows_added(program.matrix, np.arange(len(self.row_lower)))

    def _bounds_changed(self, columns: np.ndarray) -> None:
        self.cplex.variables.set_lower_bounds(_pairs(columns, _finite(self.lower[columns])))
        self.cplex.variables.set_upper_bounds(_pairs(columns, _finite(self.upper[columns])))

    def _costs_changed(self, columns: np.ndarray) -> None:
        self.cplex.objective.set_linear(_pairs(columns, self.cost[columns].tolist()))

    def _row_bounds_changed(self, rows: np.ndarray) -> None:
        lower, upper = self.row_lower[rows], self.row_upper[rows]
        senses = np.select([lower == upper, np.isinf(lower), np.isinf(upper)], ["E", "L", "G"], "R")
        constraints = self.cplex.linear_constraints
        constraints.set_senses(_pairs(rows, senses.tolist()))
        constraints.set_rhs(_pairs(rows, _finite(np.where(senses == "L", upper, lower))))
        if (ranged := senses == "R").any():
            constraints.set_range_values(_pairs(rows[ranged], (upper - lower)[ranged].tolist()))

    def _rows_added(self, matrix: sparse.csr_array, rows: np.ndarray) -> None:
        indices, data = matrix.indices.tolist(), matrix.data.tolist()
        spans = zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)
        self.cplex.linear_constraints.add(lin_expr=[[indices[a:b], data[a:b]] for a, b in spans])
        self._row_bounds_changed(rows)

    def _solve(
        self, gap: float, time_limit_s: float, start: np.ndarray | None, progress: Progress
    ) -> Solution:
        engine, is_mip = self.cplex, bool(self.integer.any())
        engine.parameters.mip.tolerances.mipgap.set(gap)
        engine.parameters.timelimit.set(min(time_limit_s, cplex.infinity))
        if is_mip:
            nodes = engine.parameters.mip.limits.nodes
            nodes.set(self.max_nodes or nodes.default())
            engine.variables.set_types(list(enumerate(np.where(self.integer, "I", "C").tolist())))
            if start is not None:
                point = [list(range(len(start))), start.tolist()]
                engine.MIP_starts.add(point, engine.MIP_starts.effort_level.repair)
            engine.register_callback(_Progress).report = progress
        elif engine.get_problem_type() != engine.problem_type.LP:
            engine.set_problem_type(engine.problem_type.LP)
        try:
            engine.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] != _SIZE_LIMIT_ERROR:
                raise GridwrightError(f"CPLEX failed: {error}") from None
            raise GridwrightError(
                f"This model has {len(self.row_lower):,} rows and {len(self.cost):,} columns, and "
                "the free edition of CPLEX stops at 1,000 of either. Set solver.name to highs, or "
                "install a licensed CPLEX."
            ) from None

        found = engine.solution
        if found.get_status() in _INFEASIBLE_OR_UNBOUNDED:
            return self._infeasible_or_unbounded(time_limit_s)
        status = _STATUSES.get(found.get_status(), "failed")
        feasible = status in LIMITS and is_mip and found.is_primal_feasible()
        if not (status == "optimal" or feasible):
            return Solution(status)
        objective, values = found.get_objective_value(), np.array(found.get_values())
        if is_mip:
            bound = found.MIP.get_best_objective()
            bound = min(bound, objective) if abs(bound) < cplex.infinity else -math.inf
            return Solution(status, objective, bound, values)
        duals = np.array(found.get_dual_values() if len(self.row_lower) else [])
        return Solution(
            status, objective, objective, values, duals, np.array(found.get_reduced_costs())
        )


class _Progress(cplex.callbacks.MIPInfoCallback):
    report: Progress

    def __call__(self) -> None:
        cost = self.get_incumbent_objective_value() if self.has_incumbent() else math.inf
        self.report(cost, self.get_best_objective_value(), self.get_time() - self.get_start_time())


def _finite(values: np.ndarray) -> list[float]:
    return np.clip(values, -cplex.infinity, cplex.infinity).tolist()


def _pairs(index: np.ndarray, values: list) -> list[tuple]:
    return list(zip(index.tolist(), values, strict=True))
