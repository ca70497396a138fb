"""The plan that goes furthest in some direction within a limit on cost."""

import time

import numpy as np

from gridwright.expansion.solve.decomposed import Decomposition
from gridwright.solve.cuts import Evaluation
from gridwright.solve.solver import Solution

MOST_ROUNDS = 60
ROUGHLY = 4
CLOSE = 0.05  # of the way from the plan to the bound: how near to it is near enough, at a wide gap


def furthest(search: Decomposition, aim: np.ndarray, limit: float) -> tuple[float, float, float]:
    """Minimise `aim` over the master's columns. Gives its value at a priced plan, that plan's cost,
    and a bound on it.

    The cuts bound the plans within the limit from outside, so the master's answer is a bound.
    Where it costs too much, its own cuts shut it out.
    """
    master, solver, benders = search.master, search.solver, search.benders
    costs, columns, level = (
        solver.cost.copy(),
        np.arange(len(aim)),
        master.program.rows([master.program.model.level]),
    )
    along, limit, base = aim[master.decision], limit / master.unit, search.best
    gap, close = search.gap, min(CLOSE, 10 * search.gap)
    over = gap * abs(limit) / 2  # as the plan's own cost is known no better
    deadline, whole = (
        time.perf_counter() + solver.settings.time_limit_s,
        np.flatnonzero(solver.integer),
    )
    solver.set_costs(columns, aim)
    solver.set_row_bounds(level, -np.inf, limit - master.program.offset)

    def within(evaluation: Evaluation) -> bool:
        return search.cost(evaluation) <= limit + over

    def best() -> Evaluation:
        points = [
            e
            for e in benders.evaluations
            if within(e) and np.allclose(e.point[is_whole], e.point[is_whole].round())
        ]
        return min([base, *points], key=lambda e: along @ e.point)

    is_whole, found = solver.integer[master.decision].copy(), Solution("failed")
    # Fractional plans give their cuts quickly, and need only come near the limit.
    for integer, times in [(False, ROUGHLY)] * bool(len(whole)) + [(True, 1)]:
        solver.set_integer(whole, integer)
        search.gap = times * gap  # to which each plan is priced
        for _ in range(MOST_ROUNDS):
            found = solver.solve(gap=close / 2).require("an alternative")
            reach = along @ base.point - found.bound
            near = along @ best().point - found.bound <= close * reach + 1e-9
            if near or time.perf_counter() > deadline:
                break
            tried = benders.visit(benders.tidy(found.values[master.decision]))
            if search.cost(tried) <= limit + times * over:
                break
    solver.set_row_bounds(level, -np.inf, np.inf)
    solver.set_costs(columns, costs)
    solver.set_integer(whole, True)
    return (
        float(along @ best().point),
        search.cost(best()) * master.unit,
        min(found.bound, float(along @ best().point)),
    )
