"""A master problem as the interior-point method sees it.

It keeps every cut. One that looks idle is often a steep one that fences off lost load, and without
it the next step goes there again.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from gridwright.solve.decomposition.bordered import BORDER
from gridwright.solve.decomposition.interior import follow_path
from gridwright.solve.lp.solver import Solution, Solver

LEFT_OUT = -2  # in place of a period's number: the column, and every row that it is in
LARGE = 50_000  # entries in its cuts, from which simplex is the slower
NARROW = 1e-3  # a large master pins a period's column that has less room, such as a pond's level

Box = tuple[np.ndarray, np.ndarray, np.ndarray]  # columns, and narrower bounds on them


class InteriorMaster:
    """Nothing is integer here. Every row that `solver` gains from now on must be a cut."""

    def __init__(self, solver: Solver, estimates: np.ndarray, period: np.ndarray) -> None:
        """`period` has a number for each column, or `BORDER` if several periods share it."""
        self.solver, self.estimates, self.period = solver, estimates, period
        self._static = solver.matrix
        self._kept = abs(self._static) @ (period == LEFT_OUT) == 0

    @property
    def is_large(self) -> bool:
        return self.solver.matrix.nnz - self._static.nnz > LARGE

    def solve(
        self,
        start: np.ndarray,
        enough: Callable[[float], float],
        box: Box | None = None,
        deadline: float = math.inf,
    ) -> Solution:
        """Until the duality gap is `enough(objective)`. `start` need not be feasible."""
        solver, matrix = self.solver, self.solver.matrix
        lower, upper = solver.lower.copy(), solver.upper.copy()
        if box is not None:
            lower[box[0]], upper[box[0]] = box[1:]
        room = np.where(self.period == LEFT_OUT, 0.0, upper - lower)
        free = room > NARROW * self.is_large * (self.period != BORDER)
        values = np.where(free, 0.0, lower)
        limited = np.isfinite(solver.row_lower) | np.isfinite(solver.row_upper)
        limited[: len(self._kept)] &= self._kept
        rows = np.flatnonzero(limited)
        inner = matrix[rows][:, free]
        rows, inner = (x[np.diff(inner.indptr) > 0] for x in (rows, inner))
        taken, fixed = (matrix @ values)[rows], solver.cost @ values + solver.program.offset
        found = follow_path(
            inner,
            np.r_[solver.row_lower[rows] - taken, lower[free]],
            np.r_[solver.row_upper[rows] - taken, upper[free]],
            solver.cost[free],
            self.period[free],
            np.clip(start, lower, upper)[free],
            lambda objective: enough(objective + fixed),
            deadline,
        )
        if found is None:
            return Solution("failed")
        duals = np.zeros(matrix.shape[0])
        values[free], duals[rows] = found.values, found.duals[: len(rows)]
        reduced = solver.cost - duals @ matrix
        bound = found.bound + fixed + room[~free] @ reduced[~free].clip(max=0)
        return Solution("optimal", found.objective + fixed, bound, values, duals, reduced)

    def mean_slopes(self, solution: Solution) -> sparse.csr_array:
        """By estimate and column: of its cuts, weighted by their multipliers."""
        cuts = slice(len(self._kept), len(solution.duals))
        rows = self.solver.matrix[cuts]
        weights = rows[:, self.estimates].T * solution.duals[cuts]
        return -sparse.csr_array(weights / weights.sum(axis=1).clip(min=1e-300)[:, None]) @ rows
