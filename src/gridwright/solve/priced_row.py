"""Solve LPs that one row ties together, with that row replaced by a price.

A row that holds most of the variables makes every simplex step several times slower while it
binds. Without it the LPs are small and sparse, and a few quick solves find the row's price.
"""

from dataclasses import dataclass

import numpy as np

from gridwright.solve.solver import Solver


@dataclass
class Trial:
    price: float
    cost: float  # without the price
    surplus: float  # of the row over its lower bound
    slopes: np.ndarray  # of `bound`, by pinned column

    @property
    def bound(self) -> float:
        """No solution that keeps the row, or pays for missing it, costs less (Lagrange)."""
        return self.cost - self.price * self.surplus


class Part:
    """One LP, with its share of the row `terms + slack ≥ bound`."""

    def __init__(
        self, solver: Solver, row: np.ndarray, slack: np.ndarray, pinned: np.ndarray
    ) -> None:
        """`row` holds the row's number, or nothing if there is no such row."""
        program, self.solver, self.pinned = solver.program, solver, pinned
        self.terms, self.needed = program.matrix[row].sum(axis=0), program.row_lower[row].sum()
        self.columns = np.flatnonzero(self.terms)
        solver.set_row_bounds(row, -np.inf, np.inf)
        solver.set_bounds(slack, 0, 0)

    def solve(self, price: float, what: str) -> Trial:
        program, columns = self.solver.program, self.columns
        self.solver.set_costs(columns, program.cost[columns] - price * self.terms[columns])
        solution = self.solver.solve(time_limit_s=np.inf).require(what)
        cost, level = program.cost @ solution.values + program.offset, self.terms @ solution.values
        return Trial(price, cost, level - self.needed, solution.reduced_costs[self.pinned])


class PricedRow:
    """The parts' rows add up to one. Each search starts from the price that the last one found."""

    def __init__(self, parts: list[Part], price: float, stride: float) -> None:
        """`stride` is the least first move of a search."""
        self.parts, self.price, self.stride = parts, price, stride

    def solve(self, penalty: float, tolerance: float, what: str) -> tuple[float, Trial]:
        """A cost that can be reached, paying `penalty` for each unit by which the row is missed,
        and the trial whose bound is within `tolerance` of it.
        """
        trials = [self._try(min(self.price, penalty), what)]
        stride = max(self.price / 4, self.stride)
        while True:
            best = max(trials, key=lambda trial: trial.bound)
            short = max((t for t in trials if t.surplus < 0), key=lambda t: t.price, default=None)
            ample = min((t for t in trials if t.surplus >= 0), key=lambda t: t.price, default=None)
            cost = min(t.cost - penalty * min(t.surplus, 0) for t in trials)
            if short and ample:  # a mix of the two keeps the row exactly
                price = (ample.cost - short.cost) / (ample.surplus - short.surplus)
                cost = min(cost, short.cost - price * short.surplus)
            else:
                price, stride = trials[-1].price + (stride if short else -stride), 3 * stride
            price = float(np.clip(price, 0, penalty))
            tried = any(np.isclose(price, trial.price, 1e-9) for trial in trials)
            if tried or cost - best.bound <= tolerance:
                self.price = best.price
                return cost, best
            trials.append(self._try(price, what))

    def _try(self, price: float, what: str) -> Trial:
        trials = [part.solve(price, what) for part in self.parts]
        return Trial(
            price,
            sum(trial.cost for trial in trials),
            sum(trial.surplus for trial in trials),
            np.sum([trial.slopes for trial in trials], axis=0),
        )
