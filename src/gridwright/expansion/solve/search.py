"""Find whole commitments quickly, starting from the relaxed schedule.

Nearly all relaxed commitments are already whole. The rest are fractional because the reserve asks
for part of a unit, and quick-start units can fill that part. So small MILPs over just those hours
and units, one period at a time, usually land within the gap of the relaxation, which proves it.
"""

import time
from functools import cached_property
from itertools import chain, repeat

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.solver import Solution, Solver, relative_gap

WHOLE = 1e-6  # a commitment this near to 0 or 1 counts as whole
QUICK_H = 3  # the longest minimum up time of a quick-start unit
MARGINAL_OFF, MARGINAL_ON = 12, 6  # how many of them may switch in one hour
REACH_H = 2  # how far the second pass may move a start or a stop
WINDOW_H = 24  # the second pass takes this many hours at a time
MOST_FREE = 2000  # commitments; a MILP with more is no longer small
PRICE_TRIES = 3
POOR_GAP = 0.01  # beyond this, the small MILPs were too large, or ran out of time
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
    if search.is_poor(best):
        best = _better(best, search.round_up())
    if not best.found:  # leaving everything off always works, if at the price of lost load
        best = search.price(solver.lower[search.online])
    for done, window in enumerate(search.windows):
        if search.is_open(best):
            best = _better(best, search.improve(best, window, len(search.windows) - done))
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
        quick = [g for g, unit in enumerate(system.units) if unit.min_up_h <= QUICK_H]
        self.quick = sorted(quick, key=lambda g: system.units[g].standby_cost_per_mw)
        # Lightest first, so that the heaviest is left to make up any renewable share they miss.
        order = system.hours.groupby("period")["weight"].sum().sort_values(kind="stable").index
        self.periods = [(system.hours["period"] == period).to_numpy() for period in order]
        days = (
            system.hours.groupby(["period", system.hours["hour"] // WINDOW_H]).ngroup().to_numpy()
        )
        self.windows = [days == day for day in range(days.max() + 1)]
        self.relaxed = solver.solve_relaxed().require(name)
        self.small = open_solver(program, solver.settings)

    def time_left(self) -> float:
        return self.deadline - time.perf_counter()

    def is_open(self, best: Solution) -> bool:
        gap = relative_gap(best.objective, self.relaxed.objective)
        return gap > self.solver.settings.mip_gap and self.time_left() > 0

    def is_poor(self, best: Solution) -> bool:
        gap = relative_gap(best.objective, self.relaxed.objective)
        return gap > max(POOR_GAP, self.solver.settings.mip_gap)

    def round_up(self) -> Solution:
        """A few LPs, each with more units held on. It needs no search, so it needs little time."""
        solution, held = self.relaxed, np.zeros(self.online.shape, dtype=bool)
        for threshold in chain((0.7, 0.5, 0.3, 0.1), repeat(0.0)):
            values = solution.values[self.online]
            if (np.abs(values - values.round()) <= WHOLE).all():
                return self.price(values)
            held |= (values > threshold + WHOLE) & (values < 1 - WHOLE)
            solution = self.solver.solve_pinned(self.online[held], np.ones(held.sum()))
            if not solution.found:  # too much minimum output
                break
        return solution

    def price(self, commitments: np.ndarray) -> Solution:
        columns = self.online.ravel()
        whole = np.maximum(commitments.ravel().round(), self.solver.lower[columns])
        return self.solver.solve_pinned(columns, whole)

    def round_relaxed(self) -> Solution:
        """Settle the periods in turn, relaxing the rest again after each."""
        solution, settled = self.relaxed, np.zeros(len(self.system.hours), dtype=bool)
        for done, period in enumerate(self.periods):
            settled |= period
            to_go = len(self.periods) - done
            solution = self._settle(solution, period, self.online[:, settled], to_go)
            if not solution.found:
                break
        self._price_share(None)
        return solution

    def _settle(
        self, around: Solution, period: np.ndarray, pinned: np.ndarray, to_go: int
    ) -> Solution:
        """Whole units often need a higher price than the relaxation's to meet the share."""
        row, gap = (
            self.solver.program.rows(self.solver.program.model.share),
            self.solver.settings.mip_gap,
        )
        price, best, free = around.duals[row], Solution("failed"), self._unsettled(around) & period
        if free.sum() > MOST_FREE:
            return best
        others = self._outside(period)
        for _ in range(PRICE_TRIES):
            self._price_share(price)
            self.small.set_bounds(others, around.values[others], around.values[others])
            found = self._solve(around, free, None, to_go)
            self.small.set_bounds(others, self.solver.lower[others], self.solver.upper[others])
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

    @cached_property
    def _groups(self) -> np.ndarray:
        """A number for each column, the same for those that rows other than the share tie."""
        program = self.solver.program
        rows = np.setdiff1d(np.arange(program.matrix.shape[0]), program.rows(program.model.share))
        ties = program.matrix[rows]
        _, group = connected_components(sparse.block_array([[None, ties.T], [ties, None]]))
        return group[: len(program.cost)]

    def _outside(self, period: np.ndarray) -> np.ndarray:
        """The columns that only the share ties to this period. Held, they drop out of its MILP."""
        group = self._groups
        inside = np.isin(group, group[self.online[:, period]])
        return np.flatnonzero(np.isin(group, group[self.online[:, ~period]]) & ~inside)

    def improve(self, best: Solution, window: np.ndarray, to_go: int) -> Solution:
        """Let the starts and stops in some hours move a little."""
        values = best.values[self.online]
        switches = np.abs(values - values[:, self.system.earlier(1)]) > 0.5
        free = self._unsettled(self.relaxed) | (
            np.abs(values - self.relaxed.values[self.online]) > 0.5
        )
        for steps in range(-REACH_H, REACH_H):
            free |= switches[:, self.system.earlier(steps)]
        return self._solve(best, free & window, best.values, to_go)

    def _unsettled(self, solution: Solution) -> np.ndarray:
        values = solution.values[self.online]
        fractional = np.abs(values - values.round()) > WHOLE
        # Of the quick units, only those near the margin: the cheapest off, and the dearest on.
        on, marginal = values[self.quick] > 0.5, np.zeros_like(fractional)
        cheap_off = ~on & (np.cumsum(~on, axis=0) <= MARGINAL_OFF)
        dear_on = on & (np.cumsum(on[::-1], axis=0)[::-1] <= MARGINAL_ON)
        marginal[self.quick] = cheap_off | dear_on
        return fractional | (marginal & fractional.any(axis=0))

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

    def _solve(
        self, around: Solution, free: np.ndarray, start: np.ndarray | None, to_go: int
    ) -> Solution:
        """One of `to_go` small MILPs, which share the gap and the time that is left."""
        program, small, chosen = self.solver.program, self.small, self.online[free]
        held = around.values[self.online]
        small.set_integer(self.online, False)
        small.set_bounds(self.online, held, held)
        small.set_integer(chosen[program.integer[chosen]], True)
        small.set_bounds(chosen, program.lower[chosen], program.upper[chosen])
        return small.solve(
            gap=GAP_SHARE * small.settings.mip_gap / max(to_go, len(self.periods)),
            time_limit_s=self.time_left() / (to_go + 1),
            start=start,
        )


def _better(one: Solution, other: Solution) -> Solution:
    return other if other.objective < one.objective else one
