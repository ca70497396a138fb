"""Solve an LP with one row replaced by a price.

A row that holds most of the variables makes every simplex step several times slower while it
binds. Without it the LP is sparse, and a few quick solves find the row's price.
"""

from dataclasses import dataclass

import numpy as np

from gridwright.solve.solver import Solver


@dataclass
class Trial:
    price: float
    cost: float  # without the price
    surplus: float  # of the row over its lower bound
    reduced_costs: np.ndarray

    @property
    def bound(self) -> float:
        """No solution that keeps the row, or pays for missing it, costs less (Lagrange)."""
        return self.cost - self.price * self.surplus


class PricedRow:
    """The row is `terms + slack ≥ bound`, and the slack's cost is the highest price it can have."""

    def __init__(self, solver: Solver, row: np.ndarray, slack: np.ndarray) -> None:
        """`row` holds the row's number, or nothing if there is no such row."""
        program, self.solver = solver.program, solver
        self.terms, self.needed = program.matrix[row].sum(axis=0), program.row_lower[row].sum()
        self.columns, self.penalty, self.price = (
            np.flatnonzero(self.terms),
            program.cost[slack][0],
            0.0,
        )
        solver.set_row_bounds(row, -np.inf, np.inf)
        solver.set_bounds(slack, 0, 0)

    def solve(self, tolerance: float, what: str) -> tuple[float, Trial]:
        """A cost that can be reached, and the trial whose bound is within `tolerance` of it."""
        trials, stride = [self._try(self.price, what)], max(self.price / 4, self.penalty / 50)
        while True:
            best = max(trials, key=lambda trial: trial.bound)
            short = max((t for t in trials if t.surplus < 0), key=lambda t: t.price, default=None)
            ample = min((t for t in trials if t.surplus >= 0), key=lambda t: t.price, default=None)
            cost = min(t.cost - self.penalty * min(t.surplus, 0) for t in trials)
            if short and ample:  # a mix of the two keeps the row exactly
                price = (ample.cost - short.cost) / (ample.surplus - short.surplus)
                cost = min(cost, short.cost - price * short.surplus)
            else:
                price, stride = trials[-1].price + (stride if short else -stride), 2 * stride
            price = float(np.clip(price, 0, self.penalty))
            if cost - best.bound <= tolerance or any(
                np.isclose(price, t.price, 1e-9) for t in trials
            ):
                self.price = best.price
                return cost, best
            trials.append(self._try(price, what))

    def _try(self, price: float, what: str) -> Trial:
        program, columns = self.solver.program, self.columns
        self.solver.set_costs(columns, program.cost[columns] - price * self.terms[columns])
        solution = self.solver.solve(time_limit_s=np.inf).require(what)
        cost, level = program.cost @ solution.values + program.offset, self.terms @ solution.values
        return Trial(price, cost, level - self.needed, solution.reduced_costs)
