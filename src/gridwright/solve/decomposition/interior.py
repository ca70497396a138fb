"""Mehrotra's interior-point method for master problems, which may stop on its way.

Short of the optimum, a point of the central path promises a good part of what the cuts allow, and
keeps away from all their edges. That makes a far better next decision than the optimum does.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridwright.solve.decomposition.bordered import normal_equations

MOST_ITERATIONS = 80
TO_BOUNDARY = 0.995
FEASIBLE = 1e-7
EQUALITY_WEIGHT, LEAST_DIAGONAL = 1e7, 1e-10  # proximal terms keep the equations definite

# From an objective's value to the duality gap that is small enough there.
Enough = Callable[[float], float]


@dataclass
class Iterate:
    """Feasible on both sides. Duals are by row, and then by column."""

    values: np.ndarray
    duals: np.ndarray
    objective: float
    bound: float


def follow_path(
    matrix: sparse.csr_array,
    low: np.ndarray,
    high: np.ndarray,
    cost: np.ndarray,
    period: np.ndarray,
    start: np.ndarray,
    enough: Enough,
    deadline: float = np.inf,
) -> Iterate | None:
    """Minimise cost·x, with `low` and `high` as bounds on the rows and then on the columns.

    None if it gets nowhere: the program may be infeasible, unbounded or badly scaled.
    """
    rows, equations = matrix.shape[0], normal_equations(matrix, period)
    is_equal = low == high
    equal = np.flatnonzero(is_equal)
    sides = [np.flatnonzero(np.isfinite(side) & ~is_equal) for side in (low, high)]
    side, sign = np.concatenate(sides), np.repeat([1.0, -1.0], list(map(len, sides)))
    limit = np.r_[low[sides[0]], -high[sides[1]]]
    size = 1 + np.abs(limit)

    def terms(x: np.ndarray) -> np.ndarray:
        return np.r_[matrix @ x, x]

    def gathered(by_side: np.ndarray, by_equality: np.ndarray | float) -> np.ndarray:
        total = np.bincount(side, by_side, len(low))
        total[equal] = by_equality
        return total

    def direction(aim: np.ndarray) -> tuple[np.ndarray, ...]:
        """Newton's step towards slack × dual = `aim`."""
        pull = gathered(sign * (aim + z * short) / s - sign * z, EQUALITY_WEIGHT * off)
        dx, moved = equations.solve(pull[:rows], pull[rows:] - unpaid)
        ds = sign * terms(dx)[side] - short
        dy = np.r_[moved, pull[rows:] - weights[rows:] * dx][equal]
        return dx, ds, (aim - z * ds) / s - z, dy

    x, y = start.copy(), np.zeros(len(equal))
    s = np.maximum(sign * terms(x)[side] - limit, np.minimum((high - low)[side] / 2, 1.0))
    z = 1 / s
    for _ in range(MOST_ITERATIONS):
        now, duals = terms(x), gathered(sign * z, y)
        short, off = limit + s - sign * now[side], low[equal] - now[equal]
        unpaid = cost - duals[:rows] @ matrix - duals[rows:]
        objective, gap = float(cost @ x), float(s @ z)
        wanted = enough(objective)
        # What is left of the dual's infeasibility counts against the bound.
        doubt = np.abs(unpaid) @ (1 + np.abs(x))
        missed = max(((short - s) / size).max(initial=0), np.abs(off).max(initial=0))
        if missed <= FEASIBLE and gap + doubt <= wanted and doubt <= wanted / 10:
            return Iterate(x, duals, objective, limit @ z + low[equal] @ y - doubt)
        if not np.isfinite(gap + doubt) or time.perf_counter() > deadline:
            return None
        weights = gathered(z / s, EQUALITY_WEIGHT)
        try:
            equations.factorise(weights[:rows], weights[rows:] + LEAST_DIAGONAL)
        except np.linalg.LinAlgError:
            return None
        ds, dz = direction(np.zeros(len(s)))[1:3]
        primal, dual = min(_longest(s, ds), 1), min(_longest(z, dz), 1)
        hoped = gap * ((s + primal * ds) @ (z + dual * dz) / gap) ** 3
        # Once the gap is as small as wanted, it only seeks feasibility.
        aim = max(hoped, 0.7 * wanted) / len(s) - (hoped > 0.7 * wanted) * primal * dual * ds * dz
        dx, ds, dz, dy = direction(aim + np.zeros(len(s)))
        primal, dual = (min(TO_BOUNDARY * _longest(*v), 1) for v in ((s, ds), (z, dz)))
        x, s, z, y = x + primal * dx, s + primal * ds, z + dual * dz, y + dual * dy
    return None


def _longest(values: np.ndarray, change: np.ndarray) -> float:
    """The step at which the first of the values reaches 0."""
    return 1 / max(-(change / values).min(initial=0), 1e-12)
