"""A solver takes 0.000001 for 0. Of a large candidate, that is enough to cover a small shortage."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.status import LIMITS, gravest

FRACTIONAL = 1e-11


def solve_exactly_integer(
    solver: Solver, gap: float, time_limit_s: float, **first: Any
) -> Solution:
    """Solve, and branch on any integer column that comes back not quite integer.

    `first` is passed to the first solve.
    """
    deadline = time.perf_counter() + time_limit_s
    found = solver.solve(gap=gap, time_limit_s=time_limit_s, **first)
    free = np.flatnonzero(solver.integer & (solver.lower < solver.upper))
    if not found.found or not len(free):
        return found
    fraction = np.abs(found.values[free] - found.values[free].round())
    if fraction.max() < FRACTIONAL:
        return found
    rounded = solver.solve_pinned(free, found.values[free].round())
    rounded = replace(rounded, status=found.status, bound=found.bound)
    if rounded.gap <= gap or found.status != "optimal":
        return rounded
    column, branches = free[fraction.argmax()], []
    lower, upper = solver.lower[column], solver.upper[column]
    below = np.clip(np.floor(found.values[column]), lower, upper - 1)
    for ends in ((lower, below), (below + 1, upper)):
        solver.set_bounds(column, *ends)
        branches.append(solve_exactly_integer(solver, gap, deadline - time.perf_counter()))
    solver.set_bounds(column, lower, upper)
    bounds = [branch.bound for branch in branches if branch.status != "infeasible"]
    return replace(
        min(rounded, *branches, key=lambda solution: solution.objective),
        status=gravest(branch.status for branch in branches if branch.status in LIMITS),
        bound=max(found.bound, min(bounds, default=found.bound)),
    )
