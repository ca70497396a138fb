"""The one interface to every solver: a program kept in memory, changed and solved again."""

import logging
import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gridwright.common.errors import GridwrightError
from gridwright.solve.lp.program import Program
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import Status, progress_line, relative_gap

log = logging.getLogger(__name__)

PROGRESS_EVERY_S = 10.0


class Progress:
    """Logs the bounds of a long search now and then, if it has a name."""

    def __init__(self, name: str | None, unit: float) -> None:
        self.name, self.unit, self.due = name, unit, PROGRESS_EVERY_S

    def __call__(self, objective: float, bound: float, seconds: float) -> None:
        if self.name and seconds >= self.due:
            self.due = seconds + PROGRESS_EVERY_S
            log.info(progress_line(self.name, objective * self.unit, bound * self.unit, seconds))


@dataclass
class Solution:
    """`optimal` means within the gap asked. Duals are the change in cost per unit of a bound."""

    status: Status
    objective: float = math.inf
    bound: float = -math.inf
    values: np.ndarray = field(default_factory=lambda: np.empty(0))
    duals: np.ndarray = field(default_factory=lambda: np.empty(0))  # by row; linear programs only
    reduced_costs: np.ndarray = field(default_factory=lambda: np.empty(0))  # by column; likewise
    seconds: float = 0.0

    @property
    def found(self) -> bool:
        return math.isfinite(self.objective)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    def require(self, what: str) -> "Solution":
        """This solution, or an error that says why `what` has none."""
        if self.found:
            return self
        reason = {
            "time_limit": "the time limit came before any answer. Raise solver.time_limit_s",
            "work_limit": "the limit of nodes came before any answer. Raise it",
            "infeasible": "its constraints contradict each other. Check the limits in the case",
            "unbounded": "its cost has no lower limit. Look for negative costs with no size limit",
        }.get(self.status, "the solver failed. Look for extreme numbers in the case")
        raise GridwrightError(f"Could not solve {what}: {reason}.")


class Solver(ABC):
    """A program held by a solver. A linear program is solved again from its last basis.

    The arrays here always show the program as it now stands; change them through the methods.
    """

    def __init__(self, program: Program, settings: SolverSettings) -> None:
        self.program, self.settings = program, settings
        self.just_branch = False  # a hint: the search tree is small, so heuristics would not pay
        self.mostly_held = False  # a hint: so many integers are held that restarts would not pay
        self.interior = False  # a hint: this LP is solved once, and a barrier method suits it
        self.sparse_factors = False  # a hint: a barrier's equations factorise with little fill
        self.repriced = False  # a hint: most solves follow a change of costs alone
        self.max_nodes: int | None = None  # of each branch and bound
        self._blocks = [program.matrix]
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.cost, self.integer = program.cost.copy(), program.integer.copy()
        self.row_lower, self.row_upper = program.row_lower.copy(), program.row_upper.copy()

    @property
    def matrix(self) -> sparse.csr_array:
        if len(self._blocks) > 1:
            self._blocks = [sparse.vstack(self._blocks, format="csr")]
        return self._blocks[0]

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index = _index(columns)
        self.lower[index], self.upper[index] = _flat(lower), _flat(upper)
        if len(index):
            self._bounds_changed(index)

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        index = _index(columns)
        self.cost[index] = _flat(costs)
        if len(index):
            self._costs_changed(index)

    def set_integer(self, columns: ArrayLike, integer: bool) -> None:
        index = _index(columns)
        self.integer[index] = integer
        if len(index):
            self._types_changed(index)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index = _index(rows)
        self.row_lower[index], self.row_upper[index] = _flat(lower), _flat(upper)
        if len(index):
            self._row_bounds_changed(index)

    def restate(self, program: Program) -> None:
        """Take the bounds and costs of a program with the same matrix."""
        columns = np.flatnonzero((program.lower != self.lower) | (program.upper != self.upper))
        self.set_bounds(columns, program.lower[columns], program.upper[columns])
        rows = (program.row_lower != self.row_lower) | (program.row_upper != self.row_upper)
        self.set_row_bounds(np.flatnonzero(rows), program.row_lower[rows], program.row_upper[rows])
        columns = np.flatnonzero(program.cost != self.cost)
        self.set_costs(columns, program.cost[columns])

    def basis(self) -> Any:
        """Of the last LP, for `start_from` in another solver; None if the back end has none."""
        return None

    def start_from(self, basis: Any) -> None: ...  # noqa: B027

    def add_rows(self, matrix: Any, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        """Add rows, given as a matrix over all columns, and return their numbers."""
        block = sparse.csr_array(matrix)
        count = block.shape[0]
        index = np.arange(len(self.row_lower), len(self.row_lower) + count, dtype=np.int32)
        self.row_lower = np.concatenate([self.row_lower, np.broadcast_to(lower, count)])
        self.row_upper = np.concatenate([self.row_upper, np.broadcast_to(upper, count)])
        if count:
            self._blocks.append(block)
            self._rows_added(block, index)
        return index

    def solve(
        self,
        *,
        gap: float | None = None,
        time_limit_s: float | None = None,
        start: np.ndarray | None = None,
        progress: str | None = None,
        unit: float = 1.0,
    ) -> Solution:
        """Solve. `start` is a feasible point.

        With `progress`, a long search logs its bounds under that name, times `unit`.
        """
        if self.max_nodes == 0 and self.integer.any():
            return Solution("work_limit")
        began = time.perf_counter()
        solution = self._solve(
            self.settings.mip_gap if gap is None else gap,
            max(self.settings.time_limit_s if time_limit_s is None else time_limit_s, 1e-3),
            start,
            Progress(progress, unit),
        )
        solution.seconds = time.perf_counter() - began
        return solution

    def solve_pinned(self, columns: np.ndarray, values: np.ndarray) -> Solution:
        """Solve with these columns held and nothing integer, which also gives duals."""
        lower, upper = self.lower[columns], self.upper[columns]
        integers = np.flatnonzero(self.integer)
        self.set_integer(integers, False)
        self.set_bounds(columns, values, values)
        solution = self.solve(time_limit_s=math.inf)
        self.set_bounds(columns, lower, upper)
        self.set_integer(integers, True)
        return solution

    def solve_relaxed(self) -> Solution:
        return self.solve_pinned(np.empty(0, int), np.empty(0))

    def _infeasible_or_unbounded(self, time_limit_s: float) -> Solution:
        """Presolve may not know which. With no costs, a program cannot be unbounded."""
        columns, costs = np.flatnonzero(self.cost), self.cost[self.cost != 0]
        if not len(columns):
            return Solution("infeasible")
        self.set_costs(columns, 0.0)
        feasible = self.solve(time_limit_s=time_limit_s)
        self.set_costs(columns, costs)
        return Solution("unbounded" if feasible.found else feasible.status)

    @abstractmethod
    def _solve(
        self, gap: float, time_limit_s: float, start: np.ndarray | None, progress: Progress
    ) -> Solution: ...

    # A back end that keeps its own copy of the program passes these changes on to it.
    def _bounds_changed(self, columns: np.ndarray) -> None: ...  # noqa: B027
    def _costs_changed(self, columns: np.ndarray) -> None: ...  # noqa: B027
    def _types_changed(self, columns: np.ndarray) -> None: ...  # noqa: B027
    def _row_bounds_changed(self, rows: np.ndarray) -> None: ...  # noqa: B027
    def _rows_added(self, matrix: sparse.csr_array, rows: np.ndarray) -> None: ...  # noqa: B027


def _index(numbers: ArrayLike) -> np.ndarray:
    return np.asarray(numbers, dtype=np.int32).ravel()


def _flat(values: ArrayLike) -> np.ndarray:
    return np.asarray(values, dtype=float).ravel()
