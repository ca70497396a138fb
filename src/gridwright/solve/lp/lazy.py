"""Rows that are too many to write out, and are added once a solution breaks them."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from gridwright.solve.lp.program import Program
from gridwright.solve.lp.solver import Progress, Solution, Solver
from gridwright.solve.status import relative_gap


@dataclass
class Rows:
    """matrix · x ≤ limits · (what is held, followed by a 1). A key tells a row from all others."""

    matrix: sparse.csr_array
    limits: sparse.csr_array
    keys: list[Any]

    def without(self, known: set[Any]) -> "Rows":
        new = np.flatnonzero([key not in known for key in self.keys])
        return Rows(self.matrix[new], self.limits[new], [self.keys[n] for n in new])

    @staticmethod
    def joined(parts: list["Rows"]) -> "Rows":
        return Rows(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            sparse.vstack([part.limits for part in parts], format="csr"),
            [key for part in parts for key in part.keys],
        )


Broken = Callable[[np.ndarray, np.ndarray], Rows | None]  # from what is held, and a solution


def any_broken(finders: list[Broken]) -> Broken | None:
    """The rows of the first that finds any. Their keys must differ."""

    def broken(held: np.ndarray, values: np.ndarray) -> Rows | None:
        return next(filter(None, (find(held, values) for find in finders)), None)

    return broken if finders else None


class Pool:
    """The rows found so far, which all solvers of one program share. Nothing is held."""

    def __init__(self, broken: Callable[[np.ndarray], Rows | None]) -> None:
        self.broken, self.found, self.keys = broken, list[Rows](), set[Any]()

    def screen(self, values: np.ndarray) -> bool:
        """Whether there are new rows. One that is known is broken only by a solver's tolerance."""
        rows = self.broken(values)
        if rows is None or not (rows := rows.without(self.keys)).keys:
            return False
        self.found.append(rows)
        self.keys.update(rows.keys)
        return True


class LazySolver(Solver):
    """Whatever it returns keeps every row of the pool, found or not."""

    def __init__(self, inner: Solver, program: Program) -> None:
        super().__init__(program, inner.settings)
        self.inner, self.pool, self._taken = inner, program.lazy, 0
        self.row_of: dict[Any, int] = {}  # by key

    def _solve(
        self, gap: float, time_limit_s: float, start: np.ndarray | None, progress: Progress
    ) -> Solution:
        inner, deadline = self.inner, time.perf_counter() + time_limit_s
        inner.just_branch, inner.interior = self.just_branch, self.interior
        inner.max_nodes, inner.mostly_held = self.max_nodes, self.mostly_held
        if not self.integer.any():
            return self._screened(lambda: inner.solve(time_limit_s=deadline - time.perf_counter()))
        if not self.pool.found:  # the relaxation finds most rows, at a fraction of the price
            self._screened(inner.solve_relaxed)
        integers, best, bound = np.flatnonzero(self.integer), Solution("failed"), -math.inf
        while True:
            self._take_rows()
            found = inner.solve(
                gap=gap,
                time_limit_s=deadline - time.perf_counter(),
                start=best.values if best.found else start,
                progress=progress.name,
                unit=progress.unit,
            )
            bound, status = max(bound, found.bound), found.status
            broke = found.found and self.pool.screen(found.values)
            if broke:
                held = found.values[integers].round()
                found = self._screened(lambda: inner.solve_pinned(integers, held))  # noqa: B023
            best = min(best, found, key=lambda solution: solution.objective)
            if not broke or status != "optimal" or relative_gap(best.objective, bound) <= gap:
                return Solution(status, best.objective, min(bound, best.objective), best.values)

    def _screened(self, solve: Callable[[], Solution]) -> Solution:
        while True:
            self._take_rows()
            solution = solve()
            if not (solution.found and self.pool.screen(solution.values)):
                return solution

    def _take_rows(self) -> None:
        for rows in self.pool.found[self._taken :]:
            numbers = self.add_rows(rows.matrix, -np.inf, rows.limits.toarray().ravel())
            self.row_of.update(zip(rows.keys, numbers.tolist(), strict=True))
        self._taken = len(self.pool.found)

    def _bounds_changed(self, columns: np.ndarray) -> None:
        self.inner.set_bounds(columns, self.lower[columns], self.upper[columns])

    def _costs_changed(self, columns: np.ndarray) -> None:
        self.inner.set_costs(columns, self.cost[columns])

    def _types_changed(self, columns: np.ndarray) -> None:
        for integer in (True, False):
            self.inner.set_integer(columns[self.integer[columns] == integer], integer)

    def _row_bounds_changed(self, rows: np.ndarray) -> None:
        self.inner.set_row_bounds(rows, self.row_lower[rows], self.row_upper[rows])

    def _rows_added(self, matrix: sparse.csr_array, rows: np.ndarray) -> None:
        self.inner.add_rows(matrix, self.row_lower[rows], self.row_upper[rows])
