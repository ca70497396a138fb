"""A solver takes 0.000001 for 0. Of a large candidate, that is enough to cover a small shortage."""

import time
from dataclasses import replace

import numpy as np

from gridwright.solve.solver import Solution, Solver

LEAKING = 1e-11


def solve_exactly_whole(solver: Solver, gap: float, time_limit_s: float) -> Solution:
    """Solve, and branch on any binary column that comes back not quite whole."""
    deadline = time.perf_counter() + time_limit_s
    found = solver.solve(gap=gap, time_limit_s=time_limit_s)
    free = np.flatnonzero(solver.integer & (solver.lower < solver.upper))
    if not found.found or not len(free):
        return found
    leak = np.abs(found.values[free] - found.values[free].round())
    if leak.max() < LEAKING:
        return found
    rounded = solver.solve_pinned(free, found.values[free].round())
    rounded = replace(rounded, status=found.status, bound=found.bound)
    if rounded.gap <= gap or found.status != "optimal":
        return rounded
    column, branches = free[leak.argmax()], []
    for value in (0, 1):
        solver.set_bounds(column, value, value)
        branches.append(solve_exactly_whole(solver, gap, deadline - time.perf_counter()))
    solver.set_bounds(column, 0, 1)
    bounds = [branch.bound for branch in branches if branch.status != "infeasible"]
    late = any(branch.status == "time_limit" for branch in branches)
    return replace(
        min(rounded, *branches, key=lambda solution: solution.objective),
        status="time_limit" if late else "optimal",
        bound=max(found.bound, min(bounds, default=found.bound)),
    )
