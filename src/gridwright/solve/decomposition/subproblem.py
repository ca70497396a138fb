"""An LP that is solved again and again, with what it holds changed a little each time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gridwright.solve.backends import open_solver
from gridwright.solve.lp.lazy import Rows
from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.lp.template import Instance
from gridwright.solve.settings import SolverSettings

PRICES_KEPT = 4


@dataclass
class Answer:
    cost: float  # of the solution, without any price on a row
    surplus: np.ndarray  # of each priced row over its lower bound
    bound: float  # no solution that keeps those rows, or pays for missing them, costs less
    slopes: np.ndarray  # of `bound`, by held value
    readings: np.ndarray  # the template's reports
    prices: np.ndarray  # the reduced costs of its probes


@dataclass
class Priced:
    """Rows `terms + slack ≥ bound` that give way to a price on their terms.

    With `margins` they stay, and each slack costs so much more than the price. The rows' duals can
    then stray only that far from it, and the answer is still a bound.
    """

    rows: np.ndarray
    slacks: np.ndarray
    prices: np.ndarray
    margins: np.ndarray | None = None


UNPRICED = Priced(np.empty(0, int), np.empty(0, int), np.empty(0))


class Start(NamedTuple):
    """A basis, and the rows that had been added to the template's. Those hold for any data."""

    basis: Any
    rows: Rows | None


class Subproblem:
    """With `keep` it stays in a solver. Without, only its basis is kept, which takes a hundredth
    of the memory, and `make` gives the LP anew for each solve."""

    def __init__(self, make: Callable[[], Instance], settings: SolverSettings, keep: bool) -> None:
        self.make, self.settings, self.keep = make, settings, keep
        self.basis: Start | None = None
        self._last: tuple[np.ndarray, Answer] | None = None
        self._kept: tuple[Instance, Solver] | None = None
        self._by_price: dict[tuple, Start] = {}  # the latest last

    def solve(self, held: np.ndarray, what: str, priced: Priced = UNPRICED) -> Answer:
        asked = np.r_[held, priced.prices, [] if priced.margins is None else priced.margins]
        if self._last is None or not _same(asked, self._last[0]):
            self._last = asked, self._solve(held, what, priced)
        return self._last[1]

    def _solve(self, held: np.ndarray, what: str, priced: Priced) -> Answer:
        basis, added = self.basis or Start(None, None)
        instance = self._kept[0] if self._kept else self.make()
        if added and not self._kept:
            instance = instance.with_rows(added)
        program = instance.at(held)
        terms, needed = program.matrix[priced.rows], program.row_lower[priced.rows]
        posed = replace(program, cost=program.cost - priced.prices @ terms, lazy=None)
        if priced.margins is None:
            posed.row_lower[priced.rows], posed.row_upper[priced.rows] = -np.inf, np.inf
            posed.upper[priced.slacks], price = 0.0, tuple(priced.prices)
        else:
            dearest, price = posed.cost[priced.slacks], ()
            posed.cost[priced.slacks] = np.minimum(priced.margins, dearest)
        nearer = self._nearer_start(price, added)
        if self._kept:
            solver = self._kept[1]
            solver.restate(posed)
        else:
            # Even with no bounds, a dense row slows every step.
            bounded = np.isfinite(posed.row_lower) | np.isfinite(posed.row_upper)
            posed.matrix = (
                posed.matrix if bounded.all() else sparse.diags_array(1.0 * bounded) @ posed.matrix
            )
            solver = open_solver(posed, self.settings)
        if nearer or not self._kept:
            solver.start_from(nearer.basis if nearer else basis)
        solution = solver.solve(time_limit_s=np.inf).require(what)
        while rows := _broken(instance, held, solution, added):
            solver.add_rows(rows.matrix, -np.inf, rows.limits @ np.append(held, 1.0))
            instance = instance.with_rows(rows)
            added = Rows.joined([added, rows] if added else [rows])
            solution = solver.solve(time_limit_s=np.inf).require(what)
        self.basis = Start(solver.basis(), added)
        others = [item for item in self._by_price.items() if item[0] != price]
        self._by_price = dict([*others, (price, self.basis)][-PRICES_KEPT:])
        self._kept = (instance, solver) if self.keep else None
        solution.duals[priced.rows] += priced.prices
        cost, surplus = program.cost @ solution.values, terms @ solution.values - needed
        readings = instance.read(held, solution.values)
        bound = posed.cost @ solution.values + priced.prices @ needed
        slopes = instance.slopes(held, solution)
        return Answer(
            cost,
            surplus,
            bound,
            slopes,
            readings,
            solution.reduced_costs[instance.probes].astype(np.float32),
        )

    def _nearer_start(self, price: tuple, added: Rows | None) -> Start | None:
        """A search comes back to the same few prices, and a new price takes ten times the steps
        that new capacities do."""
        fitting = {known: start for known, start in self._by_price.items() if start.rows is added}
        nearest = min(fitting, key=lambda known: math.dist(known, price), default=None)
        start = None if nearest is None else fitting[nearest]
        return None if start is self.basis else start


def _same(one: np.ndarray, other: np.ndarray) -> bool:
    return len(one) == len(other) and np.allclose(one, other, rtol=1e-12, atol=1e-9)


def _broken(instance: Instance, held: np.ndarray, found: Solution, added: Rows | None) -> Any:
    """The rows that a solution breaks and that are new, or None."""
    rows = instance.broken(held, found.values) if instance.broken else None
    if rows and added:
        rows = rows.without(set(added.keys))
    return rows if rows and rows.keys else None
