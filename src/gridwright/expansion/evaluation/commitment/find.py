"""The steps of the search, from the cheapest to the dearest. Each runs only if it is needed."""

import numpy as np

from gridwright.expansion.evaluation.commitment.improving import (
    cover_shortfalls,
    improve,
    meet_annual_limits,
    windows,
)
from gridwright.expansion.evaluation.commitment.rounding import round_by_period, round_up
from gridwright.expansion.evaluation.commitment.state import Search, better
from gridwright.solve.lp.solver import Solution

POOR_GAP = 0.01  # beyond this, the small MILPs were too large, or reached a limit


def find_commitment(search: Search, known: np.ndarray | None) -> tuple[Solution, float]:
    """The best schedule found, and a bound that holds for every integer schedule.

    The bound is the relaxation's, or the full MILP's if the small ones leave the gap open.
    """
    system, solver, bound = search.system, search.solver, search.relaxed.objective
    if not solver.integer.any():
        return search.relaxed, bound
    best = Solution("failed") if known is None else search.price(known)
    if search.is_open(best):
        best = better(best, round_by_period(search))
    if search.gap_of(best) > max(POOR_GAP, solver.settings.mip_gap):
        best = better(best, round_up(search))
    if not best.found:  # leaving everything off always works, if at the price of lost load
        best = search.price(solver.lower[search.online])
    for done, window in enumerate(days := windows(system)):
        if search.is_open(best):
            best = better(best, improve(search, best, window, len(days) - done))
    if search.is_open(best):
        full = search.solve_all(best.values)
        best, bound = better(best, full), max(full.bound, bound)
    for done, window in enumerate(days):
        best = better(best, cover_shortfalls(search, best, window, len(days) - done))
    for window in days:
        best = better(best, meet_annual_limits(search, best, window))
    return best, bound
