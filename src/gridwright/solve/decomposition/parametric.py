"""One LP under many cost vectors, with few solves.

The optimum is concave in the prices that make up the cost. So for any price, the cheapest known
solution is an upper bound. And inside a simplex of solved prices, their values and slopes,
interpolated, are a lower bound and a valid cut, since duals that are feasible stay so when mixed.
The best simplices are the top faces of the solved values' hull. Only prices where the two bounds
differ need a solve.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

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
        self._exact = np.full(len(prices), -1)  # where in `_solved` a row's own solve is

        # Places in the unit cube, which has two dimensions at least so that it can be triangulated.
        self._places = np.full((len(prices), max(len(varying), 2)), 0.5)
        self._places[:, : len(varying)] = (prices - self._low)[:, varying] / self._span[varying]
        few = len(prices) <= (2 if len(varying) == 1 else 2 ** (len(varying) + 1))
        if 0 < len(varying) <= MOST_DIMENSIONS and not few:
            self._solve(np.array(list(product((0.0, 1.0), repeat=self._places.shape[1]))))
        else:
            distinct, which = np.unique(self._places, axis=0, return_inverse=True)
            self._exact = self._solve(distinct)[which]
        self._update()

    def tighten(self, tolerance: float | np.ndarray) -> None:
        """Solve until the bounds are at most `tolerance` apart: one number, or one for each row."""
        while True:
            gap = np.where(self._exact >= 0, 0.0, self.upper - self.lower)
            loose = np.flatnonzero(gap > tolerance)
            if not len(loose):
                return
            loose = loose[np.argsort(-gap[loose], kind="stable")]
            worst = loose[np.unique(self._cell[loose], return_index=True)[1]]  # one in each simplex
            self._exact[worst] = self._solve(self._places[worst])
            self._update()

    def tighten_mean(self, tolerance: float, weights: Callable[[np.ndarray], np.ndarray]) -> None:
        """Solve until the bounds are so close on average. `weights` follow from `upper`."""
        while True:
            gap = np.where(self._exact >= 0, 0.0, self.upper - self.lower) * weights(self.upper)
            if gap.sum() <= tolerance:
                return
            worst = np.argmax(gap * (self._cell == np.bincount(self._cell, gap).argmax()))
            self._exact[[worst]] = self._solve(self._places[[worst]])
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
        open_, size = self._exact < 0, self._places.shape[1]
        vertices = np.tile(self._exact[:, None], size + 1)
        weights, self._cell = np.full(vertices.shape, 1 / (size + 1)), np.zeros(len(open_), int)
        if open_.any():
            faces = _top_faces(known, values)
            self._cell[open_], weights[open_] = _within(known[faces], self._places[open_])
            vertices[open_] = faces[self._cell[open_]]
        self.lower = (values[vertices] * weights).sum(axis=1)
        self.slopes = np.einsum("pv,pvs->ps", weights, slopes[vertices])
        costs = self._paid @ totals[:, : self._paid.shape[1]].T
        self.upper, self.totals = costs.min(axis=1), totals[costs.argmin(axis=1)]


def _top_faces(places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The vertices of each. A point far below gives the hull a volume even if it is flat."""
    size = places.shape[1]
    plane = np.c_[places, np.ones(len(places))]
    bulge = values - plane @ np.linalg.lstsq(plane, values)[0]
    lifted = np.c_[places, bulge / max(np.ptp(bulge), 1e-9 * np.abs(values).max(), 1e-300)]
    faces = ConvexHull(np.vstack([lifted, [*[0.5] * size, -1e3]])).simplices
    faces = faces[(faces < len(places)).all(axis=1)]
    return faces[np.abs(np.linalg.det(plane[faces])) > 1e-12]


def _within(simplices: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The simplex that each place lies in, and the weights of its corners that give the place."""
    inverse = np.linalg.inv(np.dstack([simplices, np.ones(simplices.shape[:2])]))
    weights = np.c_[places, np.ones(len(places))] @ inverse
    cell = weights.min(axis=2).argmax(axis=0)
    return cell, weights[cell, np.arange(len(places))]
