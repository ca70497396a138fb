"""Benders' steps from the central path of the master, within a trust region.

A central decision (Pecci and Jenkins 2025) needs no measure of distance, so it suits many decisions
of unlike kinds.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from gridwright.solve.decomposition.benders import Benders
from gridwright.solve.decomposition.interior_master import Box, InteriorMaster
from gridwright.solve.decomposition.stabilise import Round, Stabiliser
from gridwright.solve.lp.solver import Solution

CENTRALITY = 2.0  # a step stops at a duality gap of this many times what it promises
BOUND_EVERY = 6  # rounds, where the master is large
BOUND_WITHIN = 0.05  # of the open gap
FINEST = 1e-6  # of the cost; beyond it the steps are left to simplex
SURELY = 0.9  # of the gap: a guess that is within it is worth a complete evaluation
LEAST_PROMISE = 0.01  # of the open gap
# Too little capacity costs far more than too much, so it may fall only by a share of itself.
RISE, FALL = 0.25, 0.2


class Central(Stabiliser):
    """The centre of the region is the cheapest decision so far. Where evaluations are incomplete
    that is a guess, which later cuts may correct."""

    def __init__(
        self,
        benders: Benders,
        interior: InteriorMaster,
        cost_of: Callable[[np.ndarray, np.ndarray], float],
        sizes: np.ndarray,
        least_rise: np.ndarray,
    ) -> None:
        """`cost_of` takes a decision and its estimates. The region bounds the columns `sizes`."""
        self.benders, self.interior, self.cost_of = benders, interior, cost_of
        self.sizes, self.least_rise = sizes, least_rise
        self.centre: np.ndarray | None = None
        self.cost = math.inf  # of the centre
        self.stepped = Solution("failed")
        self._relaxed, self._age, self._reach = Solution("failed"), 0, 1.0

    @property
    def is_guess(self) -> bool:
        return self.guess < math.inf

    def relax(self, now: Round) -> Solution:
        """A large master is asked for its bound only now and then, and when the end may be near."""
        self._recentre(now)
        if not self.interior.is_large or self._is_beyond(now):
            return super().relax(now)
        self._age += 1
        may_close = self.cost - self.stepped.bound < 1.5 * now.gap * abs(self.cost)
        may_close |= not self.stepped.found
        if self._age >= (2 if may_close else BOUND_EVERY) or not self._relaxed.found:
            self._relaxed, self._age = self._solve(now, BOUND_WITHIN), 0
        if self._relaxed.found:
            return self._relaxed
        return Solution("time_limit") if time.perf_counter() > now.deadline else super().relax(now)

    def step(self, now: Round, proposed: np.ndarray) -> np.ndarray:
        open_cost, self.stepped = self.cost - now.lower, Solution("failed")
        if self._is_beyond(now):
            return proposed
        if self.is_guess and open_cost < SURELY * now.gap * abs(self.cost):
            return self.centre  # type: ignore[return-value]
        found = self._solve(now, CENTRALITY, self._region())
        if not found.found:
            found = self._solve(now, CENTRALITY)
        # A region that has little left to give keeps the bound from rising.
        is_spent = self.cost - found.bound < min(open_cost / 4, 3 * now.gap * abs(self.cost))
        self._reach = min(2 * self._reach, 1e3) if is_spent else max(self._reach / 1.5, 1.0)
        if self.cost - found.objective > LEAST_PROMISE * open_cost or (found.found and is_spent):
            self.stepped = found
            return found.values[self.benders.decision]
        self._age = BOUND_EVERY
        found = self.relax(now)
        return found.values[self.benders.decision] if found.found else proposed

    def _is_beyond(self, now: Round) -> bool:
        """Whether the interior-point method is of no help."""
        return self.centre is None or now.upper - now.lower < 10 * FINEST * abs(now.upper)

    def _recentre(self, now: Round) -> None:
        last, known = self.benders.learnt[-1], [(now.upper, now.best)]
        guessed = None if last.is_complete else last.point, self.centre if self.is_guess else None
        for point in (x for x in guessed if x is not None):
            known.append((self.cost_of(point, self.benders.estimates_at(point)), point))
        self.cost, self.centre = min(known, key=lambda pair: pair[0])
        self.guess = math.inf if self.centre is now.best else self.cost

    def _values(self) -> np.ndarray:
        benders, values = self.benders, np.zeros(len(self.interior.period))
        values[benders.decision] = self.centre
        values[benders.estimates] = benders.estimates_at(values[benders.decision]) + 1
        return values

    def _region(self) -> Box:
        solver, size, least = self.interior.solver, self._values()[self.sizes], self.least_rise
        low = size - self._reach * np.maximum(FALL * size, least / 10)
        high = size + self._reach * np.maximum(RISE * size, least)
        limits = solver.lower[self.sizes], solver.upper[self.sizes]
        return self.sizes, np.clip(low, *limits), np.clip(high, *limits)

    def _solve(self, now: Round, share: float, region: Box | None = None) -> Solution:
        """To a duality gap of that share of what the solution saves on the centre."""
        finest = FINEST * max(abs(self.cost), 1.0)

        def enough(objective: float) -> float:
            return max(share * (self.cost - objective), finest)

        return self.interior.solve(self._values(), enough, region, now.deadline)
