"""Improve a integer schedule, a day at a time."""

import numpy as np

from gridwright.expansion.evaluation.commitment.state import Search
from gridwright.expansion.problem.system import System
from gridwright.operation.ledger import LIMIT_MISSED, MUST_RUN_MISSED, RESERVE_SHORTFALL, UNSERVED
from gridwright.solve.lp.solver import Solution

REACH_H = 2  # how far a start or a stop may move
WINDOW_H = 24
AROUND_H = 2  # of a shortfall: the hours in which any unit may switch
DUST_MW = 1e-4


def windows(system: System) -> list[np.ndarray]:
    days = system.hours.groupby(["period", system.hours["hour"] // WINDOW_H]).ngroup().to_numpy()
    return [days == day for day in range(days.max() + 1)]


def improve(
    search: Search, best: Solution, window: np.ndarray, to_go: int, gap: float = np.inf
) -> Solution:
    """Let the starts and stops in some hours move a little."""
    values, relaxed = best.values[search.online], search.relaxed.values[search.online]
    switches = np.abs(values - values[:, search.system.time.earlier(1)]) > 0.5
    free = search.unsettled(search.relaxed) | (np.abs(values - relaxed) > 0.5)
    for steps in range(-REACH_H, REACH_H):
        free |= switches[:, search.system.time.earlier(steps)]
    return search.solve_small(best, free & window, best.values, to_go, gap)


def cover_shortfalls(search: Search, best: Solution, window: np.ndarray, to_go: int) -> Solution:
    """Start more units where a schedule falls short and the relaxation does not. That may cost
    too little to count against the gap, but a reader would take it for a fault of the plan."""
    program, time = search.solver.program, search.system.time
    slacks = list(
        map(
            program.model.ledger.terms, (UNSERVED, RESERVE_SHORTFALL, LIMIT_MISSED, MUST_RUN_MISSED)
        )
    )
    columns = np.array([program.columns(x for s in slacks for x in s[t]) for t in time.steps]).T
    short = window & ((best.values - search.relaxed.values)[columns].sum(axis=0) > DUST_MW)
    if not short.any() or search.time_left() <= 0:
        return best
    near = np.any([short[time.earlier(steps)] for steps in range(-AROUND_H, AROUND_H + 1)], axis=0)
    paid = program.cost[columns[:, short]].ravel() @ best.values[columns[:, short]].ravel()
    free = np.broadcast_to(near, search.online.shape)
    gap = paid / max(abs(best.objective), 1e-9) / 2
    return search.solve_small(best, free, best.values, to_go, gap)


def meet_annual_limits(search: Search, best: Solution, window: np.ndarray) -> Solution:
    """Likewise where a schedule misses an annual limit by more than the relaxation does."""
    program = search.solver.program
    missed = program.columns(program.model.missed)
    paid = program.cost[missed] @ (best.values - search.relaxed.values)[missed].clip(min=0)
    share = paid / max(abs(best.objective), 1e-9)
    if share < 1e-7 or search.time_left() <= 0:
        return best
    return improve(search, best, window, 1, share / 2)
