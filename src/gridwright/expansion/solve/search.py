"""Find whole commitments quickly, starting from the relaxed schedule.

Nearly all relaxed commitments are already whole. The rest are fractional because the reserve asks
for part of a unit, and quick-start units can fill that part. So a small MILP over just those hours
and units usually lands within the gap of the relaxation, which then proves it.
"""

import time

import numpy as np

from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.solver import Solution, Solver, relative_gap

WHOLE = 1e-6  # a commitment this near to 0 or 1 counts as whole
QUICK_H = 3  # the longest minimum up time of a quick-start unit
REACHES_H = (0, 2)  # in each pass, how far a start or a stop may move


def find_commitment(
    system: System, solver: Solver, known: np.ndarray | None, name: str
) -> tuple[Solution, float]:
    """The best schedule found, and a bound that holds for every whole schedule.

    The bound is the relaxation's, or the full MILP's if the small ones leave the gap open.
    """
    program, gap = solver.program, solver.settings.mip_gap
    deadline = time.perf_counter() + solver.settings.time_limit_s
    online = program.columns(program.model.online)
    relaxed = solver.solve_pinned(online[:0], online[:0]).require(name)
    if not solver.integer.any():
        return relaxed, relaxed.objective
    best = Solution("failed") if known is None else solver.solve_pinned(online, known)

    def open_gap() -> bool:
        return relative_gap(best.objective, relaxed.objective) > gap and time.perf_counter() < deadline

    search = _Search(system, solver, relaxed)
    for reach in REACHES_H:
        if open_gap():
            around = best if best.found and reach else relaxed
            found = search.near(around, reach, (deadline - time.perf_counter()) / 2)
            best = _better(best, solver.solve_pinned(online, found))
    if not best.found:  # leaving everything off always works, if at the price of lost load
        best = solver.solve_pinned(online, solver.lower[online])
    if not open_gap():
        return best, relaxed.objective
    left = deadline - time.perf_counter()
    full = solver.solve(time_limit_s=left, start=best.values, progress=name, unit=system.money_unit)
    return _better(best, full), max(full.bound, relaxed.objective)


class _Search:
    """Small MILPs, one period at a time.

    The renewable share ties all hours together, which slows every simplex step. Here it is
    replaced by its price in the relaxation; the caller then costs the result with it in force.
    """

    def __init__(self, system: System, solver: Solver, relaxed: Solution) -> None:
        program, self.system = solver.program, system
        self.solver = open_solver(program, solver.settings)
        share = program.rows(program.model.share)
        self.solver.set_row_bounds(share, -np.inf, np.inf)
        priced = program.cost - relaxed.duals[share] @ program.matrix[share]
        self.solver.set_costs(np.arange(len(priced)), priced)
        shortfall = program.columns(program.model.renewable_shortfall)
        self.solver.set_bounds(shortfall, 0, 0)

        self.online = program.columns(program.model.online).reshape(-1, len(system.hours))
        values = relaxed.values[self.online]
        fractional = np.abs(values - values.round()) > WHOLE
        quick = np.array([unit.min_up_h <= QUICK_H for unit in system.units])
        self.unsettled = fractional | np.outer(quick, fractional.any(axis=0))

    def near(self, around: Solution, reach_h: int, time_limit_s: float) -> np.ndarray:
        """Commitments like `around`'s, except where unsettled or near a start or stop."""
        system, solver, program = self.system, self.solver, self.solver.program
        values = around.values[self.online]
        switches = np.abs(values - values[:, system.earlier(1)]) > WHOLE
        free = self.unsettled.copy()
        for steps in range(-reach_h, reach_h):
            free |= switches[:, system.earlier(steps)]
        periods = system.hours["period"].to_numpy()
        for period in np.unique(periods):
            chosen = self.online[free & (periods == period)]
            solver.set_integer(self.online, False)
            solver.set_bounds(self.online, values, values)
            solver.set_integer(chosen[program.integer[chosen]], True)
            solver.set_bounds(chosen, program.lower[chosen], program.upper[chosen])
            part = 1 / periods.max()
            found = solver.solve(gap=0.4 * solver.settings.mip_gap * part, time_limit_s=time_limit_s * part)
            if found.found:
                values = found.values[self.online]
        return values.round().ravel()


def _better(one: Solution, other: Solution) -> Solution:
    return other if other.objective < one.objective else one
