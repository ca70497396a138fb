"""One LP under many cost vectors, with few solves.

The optimum is concave in the prices that make up the cost. So for any price, the cheapest known
solution is an upper bound. And inside a simplex of solved prices, their values and slopes,
interpolated, are a lower bound and a valid cut, since duals that are feasible stay so when mixed.
Only prices where the two bounds differ need a solve.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.spatial import Delaunay

MOST_DIMENSIONS = 4  # triangulating more costs more than it saves

# From prices to the solution's totals and slopes. Its cost is totals[0] + prices · the next ones.
SolveAt = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


class Sweep:
    """Bounds on the optimum at each row of `prices`, which `tighten` brings closer.

    By row: `lower` and `slopes` are a cut, and `upper` and `totals` belong to a known solution.
    """

    lower: np.ndarray
    slopes: np.ndarray
    upper: np.ndarray
    totals: np.ndarray

    def __init__(self, prices: np.ndarray, solve_at: SolveAt) -> None:
        self._solve_at, self._paid = solve_at, np.column_stack([np.ones(len(prices)), prices])
        self._low, self._span = prices.min(axis=0), np.ptp(prices, axis=0)
        self._varying = varying = np.flatnonzero(self._span > 1e-9 * np.abs(self._low))
        self._solved: list[tuple[np.ndarray, float, np.ndarray, np.ndarray]] = []
        self._own = np.full(len(prices), -1)  # where in `_solved` a row's own solve is

        # Places in the unit cube, which has two dimensions at least so that it can be triangulated.
        self._places = np.full((len(prices), max(len(varying), 2)), 0.5)
        self._places[:, : len(varying)] = (prices - self._low)[:, varying] / self._span[varying]
        if 0 < len(varying) <= MOST_DIMENSIONS and len(prices) > 2 ** (self._places.shape[1] + 1):
            self._solve(np.array(list(product((0.0, 1.0), repeat=self._places.shape[1]))))
        else:
            distinct, which = np.unique(self._places, axis=0, return_inverse=True)
            self._own = self._solve(distinct)[which]
        self._update()

    def tighten(self, tolerance: float | np.ndarray) -> None:
        """Solve until the bounds are at most `tolerance` apart: one number, or one for each row."""
        while True:
            gap = np.where(self._own >= 0, 0.0, self.upper - self.lower)
            loose = np.flatnonzero(gap > tolerance)
            if not len(loose):
                return
            loose = loose[np.argsort(-gap[loose], kind="stable")]
            worst = loose[np.unique(self._cell[loose], return_index=True)[1]]  # one in each simplex
            self._own[worst] = self._solve(self._places[worst])
            self._update()

    def _solve(self, places: np.ndarray) -> np.ndarray:
        """Always goes to the nearest place left, so that each warm start is close."""
        numbers = np.full(len(places), -1)
        for _ in places:
            here = self._solved[-1][0] if self._solved else places[0]
            at = np.where(numbers < 0, np.abs(places - here).sum(axis=1), np.inf).argmin()
            price = self._low.copy()
            price[self._varying] += self._span[self._varying] * places[at, : len(self._varying)]
            totals, slopes = self._solve_at(price)
            numbers[at] = len(self._solved)
            self._solved.append(
                (places[at], totals[0] + price @ totals[1 : 1 + len(price)], totals, slopes)
            )
        return numbers

    def _update(self) -> None:
        known, values, totals, slopes = map(np.array, zip(*self._solved, strict=True))
        open_, size = self._own < 0, self._places.shape[1]
        vertices = np.tile(self._own[:, None], size + 1)
        weights, self._cell = np.full(vertices.shape, 1 / (size + 1)), np.zeros(len(open_), int)
        if open_.any():
            mesh, places = Delaunay(known), self._places[open_]
            self._cell[open_] = cell = mesh.find_simplex(places, tol=1e-10)
            transform = mesh.transform[cell]
            inner = np.einsum("pij,pj->pi", transform[:, :size], places - transform[:, size])
            weights[open_] = np.column_stack([inner, 1 - inner.sum(axis=1)])
            vertices[open_] = mesh.simplices[cell]
        self.lower = np.where(self._cell < 0, -np.inf, (values[vertices] * weights).sum(axis=1))
        self.slopes = np.einsum("pv,pvs->ps", weights, slopes[vertices])
        costs = self._paid @ totals[:, : self._paid.shape[1]].T
        self.upper, self.totals = costs.min(axis=1), totals[costs.argmin(axis=1)]
