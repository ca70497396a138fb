"""HiGHS, the default solver."""

import math
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gridwright.common.errors import GridwrightError
from gridwright.solve.lp.program import Program
from gridwright.solve.lp.solver import Progress, Solution, Solver
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import LIMITS, Status

_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kTimeLimit": "time_limit",
    "kInfeasible": "infeasible",
    "kSolutionLimit": "work_limit",  # as HiGHS reports a limit of nodes
    "kUnbounded": "unbounded",
}
# HiGHS drops smaller coefficients, and refuses larger ones. The first is the least that it allows.
SMALLEST, LARGEST = 1e-12, 1e15
FEASIBILITY = 1e-6
HIPO_FROM = 20_000  # rows; below it IPX is as quick


class Highs(Solver):
    def __init__(self, program: Program, settings: SolverSettings) -> None:
        super().__init__(program, settings)
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        # HiGHS fixes its pool of threads at the first solve, and its simplex and branch and bound
        # gain little from more. Jobs spend their cores on independent programs instead.
        self.highs.setOptionValue("threads", 1)
        # This heuristic finds only schedules that shed load, and takes seconds over it.
        self.highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        # After a change of costs alone the basis is still feasible, and primal simplex is several
        # times quicker. 0 has HiGHS choose by that.
        self.highs.setOptionValue("simplex_strategy", 0)
        self.highs.setOptionValue("small_matrix_value", SMALLEST)
        # Where HiPO is installed, HiGHS would use it inside every branch and bound too.
        self.highs.setOptionValue("mip_ipm_solver", "ipx")
        self._dropped = False
        matrix, row_wise, minimise = program.matrix, 2, 1
        status = self.highs.passModel(
            *matrix.shape[::-1],
            matrix.nnz,
            row_wise,
            minimise,
            program.offset,
            self.cost,
            self.lower,
            self.upper,
            self.row_lower,
            self.row_upper,
            matrix.indptr,
            matrix.indices,
            matrix.data,
            self.integer.astype(np.int32),
        )
        self._require_taken(status, matrix)

    def _require_taken(self, status: Any, matrix: sparse.csr_array) -> None:
        if status == highspy.HighsStatus.kError:
            raise GridwrightError(
                f"HiGHS refuses the model: it takes no coefficient of {LARGEST:g} or more, and "
                f"this one has {abs(matrix).max():.3g}. Look for extreme numbers in the case."
            )
        self._dropped |= status == highspy.HighsStatus.kWarning

    def _require_whole_model(self, values: np.ndarray) -> None:
        """A dropped coefficient is harmless unless its variable is huge."""
        tiny = self.matrix - self.matrix * (abs(self.matrix) > SMALLEST)
        if (abs(tiny @ values) > FEASIBILITY * (1 + abs(self.matrix @ values))).any():
            raise GridwrightError(
                f"HiGHS drops coefficients below {SMALLEST:g}, and here that changes the answer. "
                "Look for extreme numbers in the case, or give them in other units."
            )

    def basis(self) -> Any:
        return self.highs.getBasis()

    def start_from(self, basis: Any) -> None:
        if basis is not None:
            self.highs.setBasis(basis)
            # Devex: exact edge weights would first take a solve for every row.
            self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)

    def _bounds_changed(self, columns: np.ndarray) -> None:
        self.highs.changeColsBounds(len(columns), columns, self.lower[columns], self.upper[columns])

    def _costs_changed(self, columns: np.ndarray) -> None:
        self.highs.changeColsCost(len(columns), columns, self.cost[columns])

    def _types_changed(self, columns: np.ndarray) -> None:
        self.highs.changeColsIntegrality(
            len(columns), columns, self.integer[columns].astype(np.uint8)
        )

    def _row_bounds_changed(self, rows: np.ndarray) -> None:
        self.highs.changeRowsBounds(len(rows), rows, self.row_lower[rows], self.row_upper[rows])

    def _rows_added(self, matrix: sparse.csr_array, rows: np.ndarray) -> None:
        lower, upper, starts = self.row_lower[rows], self.row_upper[rows], matrix.indptr[:-1]
        entries = matrix.nnz, starts, matrix.indices, matrix.data
        self._require_taken(self.highs.addRows(len(rows), lower, upper, *entries), matrix)

    def _solve(
        self, gap: float, time_limit_s: float, start: np.ndarray | None, progress: Progress
    ) -> Solution:
        highs, is_mip = self.highs, bool(self.integer.any())
        highs.setOptionValue("mip_rel_gap", gap)
        # The simplex clock runs on from one solve to the next; branch and bound starts its own.
        highs.setOptionValue("time_limit", time_limit_s + (0 if is_mip else highs.getRunTime()))
        if is_mip:
            highs.clearSolver()  # or it would try to repair the last LP's solution as a start
            highs.setOptionValue("mip_max_nodes", self.max_nodes or highspy.kHighsIInf)
            for search in ("heuristic_run_rins", "heuristic_run_rens"):
                highs.setOptionValue(f"mip_{search}", not self.just_branch)
            for search in ("heuristic_run_root_reduced_cost", "allow_restart"):
                highs.setOptionValue(f"mip_{search}", not (self.just_branch or self.mostly_held))
        if self.repriced:
            # Primal simplex would spend a third of its time on the dual's exact edge weights, and
            # on perturbing bounds for the few steps that it takes.
            highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
            highs.setOptionValue("primal_simplex_bound_perturbation_multiplier", 0.0)
        if start is not None and is_mip:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        if progress.name and is_mip:
            highs.cbMipInterrupt.subscribe(lambda event: progress(*_bounds_so_far(event)))
        highs.setOptionValue("solver", "choose")
        if self.interior and not is_mip:
            self._choose_interior_point()
        status = self._run()
        if status in ("failed", "infeasible", "unbounded") and not is_mip:
            highs.clearSolver()  # a stale basis can mislead it, so ask once more from scratch
            highs.setOptionValue("solver", "choose")
            status = self._run()
        highs.cbMipInterrupt.clear()
        if highs.getModelStatus().name == "kUnboundedOrInfeasible":
            return self._infeasible_or_unbounded(time_limit_s)

        info = highs.getInfo()
        feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
        if not (status == "optimal" or (status in LIMITS and is_mip and feasible)):
            return Solution(status, bound=info.mip_dual_bound if is_mip else -math.inf)
        found, objective = highs.getSolution(), info.objective_function_value
        values = np.array(found.col_value)
        if self._dropped:
            self._require_whole_model(values)
        if is_mip:
            return Solution(status, objective, min(info.mip_dual_bound, objective), values)
        return Solution(
            status, objective, objective, values, np.array(found.row_dual), np.array(found.col_dual)
        )

    def _choose_interior_point(self) -> None:
        """IPX iterates on its equations. HiPO factorises them, and so scales with their factors."""
        if not self.sparse_factors or len(self.row_lower) < HIPO_FROM:
            self.highs.setOptionValue("solver", "ipx")
            return
        self.highs.setOptionValue("solver", "ipm")  # HiPO, or IPX if highspy-extras is missing
        self.highs.setOptionValue("hipo_ordering", "amd")  # METIS costs more than it saves
        # Its last steps are its slowest. Crossover and simplex still end at an optimal vertex.
        self.highs.setOptionValue("start_crossover_tolerance", 1e-5)

    def _run(self) -> Status:
        self.highs.run()
        if self.highs.getModelStatus().name == "kNotset":
            # Another library has fixed the pool at another size. 0 takes it as it is.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        return _STATUSES.get(self.highs.getModelStatus().name, "failed")


def _bounds_so_far(event: Any) -> tuple[float, float, float]:
    now = event.data_out
    return now.mip_primal_bound, now.mip_dual_bound, now.running_time
