"""Two ways from the relaxed schedule to a first integer one."""

from itertools import chain, repeat

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridwright.expansion.evaluation.commitment.state import INTEGRAL, Search, better
from gridwright.solve.lp.program import Program
from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.status import relative_gap

MOST_FREE = 2000  # commitments; a MILP with more is no longer small
PRICE_TRIES = 3


def round_up(search: Search) -> Solution:
    """A few LPs, each with more units held on. It needs no search, so it needs little time."""
    solution, solver, online = search.relaxed, search.solver, search.online
    lower = solver.lower[online]
    for threshold in chain((0.7, 0.5, 0.3, 0.1), repeat(0.0)):
        values = solution.values[online]
        part = values - np.floor(values + INTEGRAL)
        if (part <= INTEGRAL).all():
            break
        least = np.where(part > threshold + INTEGRAL, np.ceil(values), solver.lower[online])
        solver.set_bounds(online, least, solver.upper[online])
        solution = solver.solve_relaxed()
        if not solution.found:  # too much minimum output
            break
    solver.set_bounds(online, lower, solver.upper[online])
    return search.price(solution.values[online]) if solution.found else solution


def round_by_period(search: Search) -> Solution:
    """Settle the periods in turn with a small MILP each, relaxing the rest again after each."""
    hours, online, group = search.system.hours, search.online, _groups(search.solver.program)
    # Lightest first, so that the heaviest is left to make up whatever they miss of a limit.
    order = hours.groupby("period")["weight"].sum().sort_values(kind="stable").index
    solution, settled = search.relaxed, np.zeros(len(hours), dtype=bool)
    for done, number in enumerate(order):
        period = (hours["period"] == number).to_numpy()
        settled |= period
        # Held, the columns that only the annual limits join to this period drop out of its MILP.
        inside, outside = (np.isin(group, group[online[:, mask]]) for mask in (period, ~period))
        others = np.flatnonzero(outside & ~inside)
        solution = _settle(search, solution, period, others, online[:, settled], len(order) - done)
        if not solution.found:
            break
    _price_limits(search.small, None)
    return solution


def _settle(
    search: Search,
    around: Solution,
    period: np.ndarray,
    others: np.ndarray,
    pinned: np.ndarray,
    to_go: int,
) -> Solution:
    """Integer units often need a higher price than the relaxation's to meet a limit."""
    solver, small, best = search.solver, search.small, Solution("failed")
    row = solver.program.rows(solver.program.model.budget)
    price, free = around.duals[row], search.unsettled(around) & period
    for _ in range(PRICE_TRIES if free.sum() <= MOST_FREE else 0):
        _price_limits(small, price)
        small.set_bounds(others, around.values[others], around.values[others])
        found = search.solve_small(around, free, None, to_go)
        small.set_bounds(others, solver.lower[others], solver.upper[others])
        chosen = found if found.found else around
        tried = solver.solve_pinned(pinned, chosen.values[pinned].round())
        best = better(best, tried)
        close = relative_gap(best.objective, found.objective) <= solver.settings.mip_gap / 2
        if to_go == 1 and not search.is_open(found):  # a better price may yet close the whole gap
            close = not search.is_open(best)
        if close or not (found.found and tried.found):
            break
        asked = tried.duals[row]
        price = np.sqrt(np.maximum(price, asked / 100).clip(min=0) * np.abs(asked))
    return best


def _groups(program: Program) -> np.ndarray:
    """A number for each column, the same for those that rows other than the limits join."""
    rows = np.setdiff1d(np.arange(program.matrix.shape[0]), program.rows(program.model.budget))
    limits = program.matrix[rows]
    _, group = connected_components(sparse.block_array([[None, limits.T], [limits, None]]))
    return group[: len(program.cost)]


def _price_limits(small: Solver, price: np.ndarray | None) -> None:
    """Put a price on each limit in place of its row; None restores the rows.

    Such a row joins all hours, which slows every simplex step several times over.
    """
    program = small.program
    row, slack = program.rows(program.model.budget), program.model.missed
    costs = program.cost if price is None else program.cost - price @ program.matrix[row]
    small.set_costs(np.arange(len(costs)), costs)
    small.set_row_bounds(row, program.row_lower[row] if price is None else -np.inf, np.inf)
    small.set_bounds(program.columns(slack), 0, np.inf if price is None else 0)
