"""Find whole commitments quickly, starting from the relaxed schedule.

Nearly all relaxed commitments are already whole. The rest are fractional because the reserve asks
for part of a unit, and quick-start units can fill that part. So small MILPs over just those hours
and units, one period at a time, usually land within the gap of the relaxation, which proves it.
"""

import time

import numpy as np

from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.solver import Solution, Solver, relative_gap

WHOLE = 1e-6  # a commitment this near to 0 or 1 counts as whole
QUICK_H = 3  # the longest minimum up time of a quick-start unit
REACH_H = 2  # how far the second pass may move a start or a stop
PRICE_TRIES = 3
GAP_SHARE = 0.4  # of the gap asked, to be shared among the small MILPs of one pass


def find_commitment(
    system: System, solver: Solver, known: np.ndarray | None, name: str
) -> tuple[Solution, float]:
    """The best schedule found, and a bound that holds for every whole schedule.

    The bound is the relaxation's, or the full MILP's if the small ones leave the gap open.
    """
    search = _Search(system, solver, name)
    bound = search.relaxed.objective
    if not solver.integer.any():
        return search.relaxed, bound
    best = Solution("failed") if known is None else search.price(known)
    if search.is_open(best):
        best = _better(best, search.round_relaxed())
    if not best.found:  # leaving everything off always works, if at the price of lost load
        best = search.price(solver.lower[search.online])
    for period in search.periods:
        if search.is_open(best):
            best = _better(best, search.improve(best, period))
    if not search.is_open(best):
        return best, bound
    full = solver.solve(
        time_limit_s=search.time_left(), start=best.values, progress=name, unit=system.money_unit
    )
    return _better(best, full), max(full.bound, bound)


class _Search:
    def __init__(self, system: System, solver: Solver, name: str) -> None:
        self.system, self.solver, program = system, solver, solver.program
        self.deadline = time.perf_counter() + solver.settings.time_limit_s
        self.online = program.columns(program.model.online).reshape(-1, len(system.hours))
        self.quick = np.array([unit.min_up_h <= QUICK_H for unit in system.units])
        # Lightest first, so that the heaviest is left to make up any renewable share they miss.
        order = system.hours.groupby("period")["weight"].sum().sort_values(kind="stable").index
        self.periods = [(system.hours["period"] == period).to_numpy() for period in order]
        self.relaxed = solver.solve_pinned(np.empty(0, int), np.empty(0)).require(name)
        self.small = open_solver(program, solver.settings)

    def time_left(self) -> float:
        return self.deadline - time.perf_counter()

    def is_open(self, best: Solution) -> bool:
        gap = relative_gap(best.objective, self.relaxed.objective)
        return gap > self.solver.settings.mip_gap and self.time_left() > 0

    def price(self, commitments: np.ndarray) -> Solution:
        return self.solver.solve_pinned(self.online, commitments.round())

    def round_relaxed(self) -> Solution:
        """Settle the periods in turn, relaxing the rest again after each."""
        solution, settled = self.relaxed, np.zeros(len(self.system.hours), dtype=bool)
        for period in self.periods:
            settled |= period
            solution = self._settle(solution, period, self.online[:, settled])
            if not solution.found:
                break
        self._price_share(None)
        return solution

    def _settle(self, around: Solution, period: np.ndarray, pinned: np.ndarray) -> Solution:
        """Whole units often need a higher price than the relaxation's to meet the share."""
        row, gap = (
            self.solver.program.rows(self.solver.program.model.share),
            self.solver.settings.mip_gap,
        )
        price, best = around.duals[row], Solution("failed")
        for _ in range(PRICE_TRIES):
            self._price_share(price)
            found = self._solve(around, self._unsettled(around) & period, None)
            tried = self.solver.solve_pinned(
                pinned, (found if found.found else around).values[pinned].round()
            )
            best = _better(best, tried)
            if (
                not (found.found and tried.found)
                or relative_gap(best.objective, found.objective) <= gap / 2
            ):
                break
            price = np.sqrt(
                np.maximum(price, tried.duals[row] / 100).clip(min=0) * np.abs(tried.duals[row])
            )
        return best

    def improve(self, best: Solution, period: np.ndarray) -> Solution:
        """Let one period's starts and stops move a little."""
        values = best.values[self.online]
        switches = np.abs(values - values[:, self.system.earlier(1)]) > 0.5
        free = self._unsettled(self.relaxed) | (
            np.abs(values - self.relaxed.values[self.online]) > 0.5
        )
        for steps in range(-REACH_H, REACH_H):
            free |= switches[:, self.system.earlier(steps)]
        return self._solve(best, free & period, best.values)

    def _unsettled(self, solution: Solution) -> np.ndarray:
        values = solution.values[self.online]
        fractional = np.abs(values - values.round()) > WHOLE
        return fractional | np.outer(self.quick, fractional.any(axis=0))

    def _price_share(self, price: np.ndarray | None) -> None:
        """Put a price on the renewable share in place of its row; None restores the row.

        That row ties all hours together, which slows every simplex step several times over.
        """
        program, small = self.solver.program, self.small
        row = program.rows(program.model.share)
        costs = program.cost if price is None else program.cost - price @ program.matrix[row]
        small.set_costs(np.arange(len(costs)), costs)
        small.set_row_bounds(row, program.row_lower[row] if price is None else -np.inf, np.inf)
        small.set_bounds(
            program.columns(program.model.renewable_shortfall), 0, np.inf if price is None else 0
        )

    def _solve(self, around: Solution, free: np.ndarray, start: np.ndarray | None) -> Solution:
        program, small, chosen = self.solver.program, self.small, self.online[free]
        held = around.values[self.online]
        small.set_integer(self.online, False)
        small.set_bounds(self.online, held, held)
        small.set_integer(chosen[program.integer[chosen]], True)
        small.set_bounds(chosen, program.lower[chosen], program.upper[chosen])
        return small.solve(
            gap=GAP_SHARE * small.settings.mip_gap / len(self.periods),
            time_limit_s=self.time_left() / (len(self.periods) + 1),
            start=start,
        )


def _better(one: Solution, other: Solution) -> Solution:
    return other if other.objective < one.objective else one
