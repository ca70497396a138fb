"""Modelling to generate alternatives: the furthest plan within a limit on cost."""

import time
from typing import NamedTuple

import numpy as np

from gridwright.expansion.methods.benders import Decomposition
from gridwright.solve.status import Status

MOST_ROUNDS = 60
ROUGHLY = 4
CLOSE = 0.05  # of the way from the plan to the bound: how near to it is near enough, at a wide gap


class Extreme(NamedTuple):
    value: float  # of the aim, at a plan that was priced
    cost: float  # of that plan
    bound: float = -np.inf  # on the value of any plan within the limit
    status: Status = "optimal"


def furthest(search: Decomposition, aim: np.ndarray, plan: Extreme, limit: float) -> Extreme:
    """Minimise `aim` over the master's columns, among plans that cost at most `limit`.

    The cuts bound those plans from outside, so the master's answer is a bound. Where it costs too
    much, its own cuts shut it out. Costs are known only to the gap, so after a near miss the master
    is asked for a little less than the limit.
    """
    master, solver, benders = search.master, search.solver, search.benders
    program, costs, columns = master.program, solver.cost.copy(), np.arange(len(aim))
    level, integers = program.rows([program.model.level]), np.flatnonzero(solver.integer)
    gap, close = search.gap, min(CLOSE, 10 * search.gap)
    is_integer = solver.integer[master.decision].copy()
    deadline = time.perf_counter() + solver.settings.time_limit_s

    def best() -> Extreme:
        priced = [
            Extreme(aim[master.decision] @ e.point, search.cost(e) * master.unit)
            for e in benders.evaluations
            if np.allclose(e.point[is_integer], e.point[is_integer].round())
        ]
        return min([plan, *(x for x in priced if x.cost <= limit)])

    short = master.shortfalls  # the slack in cost is not to be spent on missing a constraint
    solver.set_bounds(short, 0, master.values_at(search.best.point)[short])
    solver.set_costs(columns, aim)
    bound, status = -np.inf, plan.status
    # Fractional plans give their cuts quickly, and need only come near the limit.
    for integer, times in [(False, ROUGHLY)] * bool(len(integers)) + [(True, 1)]:
        solver.set_integer(integers, integer)
        search.gap, kept_back = times * gap, 0.0
        for _ in range(MOST_ROUNDS):
            solver.set_row_bounds(
                level, -np.inf, (limit - kept_back) / master.unit - program.offset
            )
            # The solver's gap is relative to an objective that holds the plan's constant costs.
            size = max(abs(best().value), 1.0)
            found = solver.solve(gap=close / 2 * size / (size + abs(program.offset)))
            if kept_back and not found.found:
                break
            if not kept_back:
                bound = max(bound, found.require("an alternative").bound - program.offset)
            if best().value - bound <= close * (plan.value - bound) + 1e-9:
                break
            if time.perf_counter() > deadline:
                status = "time_limit"
                break
            tried = benders.visit(benders.tidy(found.values[master.decision]))
            excess = search.cost(tried) * master.unit - limit
            near_miss = excess <= times * gap * abs(limit) / 2
            if excess <= 0 or (near_miss and not integer):
                break
            if near_miss:
                kept_back = max(2 * kept_back, 1.5 * excess, 1e-7 * abs(limit))
    solver.set_row_bounds(level, -np.inf, np.inf)
    solver.set_costs(columns, costs)
    solver.set_bounds(short, 0, np.inf)
    solver.set_integer(integers, True)
    search.gap = gap
    return best()._replace(bound=min(bound, best().value), status=status)
