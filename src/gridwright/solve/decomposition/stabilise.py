"""Ways to keep Benders' steps small.

Left alone, the master jumps between extremes. Small steps put the cuts where they matter, and let
the subproblems start from a basis that is nearly right.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.solve.lp.solver import Solution, Solver


@dataclass
class Round:
    """Where a decomposition stands."""

    best: np.ndarray | None  # the best decision so far
    upper: float
    lower: float
    gap: float  # to be reached
    solve_master: Callable[[float], Solution]  # to the given gap
    deadline: float


class Stabiliser:
    """This one takes the master's own decision, as Kelley's method does."""

    guess = math.inf  # the cost of its best decision, if no complete evaluation has confirmed that

    def relax(self, now: Round) -> Solution:
        """The master with no stabilising, so that its bound is a true one."""
        return now.solve_master(now.gap / 10)

    def step(self, now: Round, proposed: np.ndarray) -> np.ndarray:
        """The decision to evaluate next, where `relax` has proposed one."""
        return proposed


@dataclass
class InOut(Stabiliser):
    """Go only part of the way from the best decision to the master's. For continuous decisions.

    The part grows while the cost keeps falling. `lengths` is the length of a step of 1 in each
    decision, and no decision moves further than `reach` times that part.
    """

    lengths: np.ndarray
    reach: float
    part: float = 0.05
    _upper: float = math.inf

    def step(self, now: Round, proposed: np.ndarray) -> np.ndarray:
        if now.best is None:
            return proposed
        if self._upper < math.inf:
            self.part = (
                min(self.part * 1.4, 1) if now.upper < self._upper else max(self.part / 2, 0.05)
            )
        self._upper, move = now.upper, proposed - now.best
        longest = np.abs(move * self.lengths).max(initial=self.reach)
        return now.best + self.part * self.reach / longest * move


def _within_level(
    master: Solver, aim: np.ndarray, level: float, solve: Callable[[], Solution]
) -> Solution:
    """Minimise `aim` over the decisions whose estimated cost is at most `level`."""
    costs, columns = master.cost.copy(), np.arange(len(master.cost))
    row = master.program.rows([master.program.model.level])
    master.set_costs(columns, aim)
    master.set_row_bounds(row, -np.inf, level - master.program.offset)
    found = solve()
    master.set_row_bounds(row, -np.inf, np.inf)
    master.set_costs(columns, costs)
    return found


def add_distance(m: Any, variables: list[Any], objective: Any) -> None:
    """Give a master model the variables and rows that `Nearest` works with."""
    m.step_up = pyo.Var(range(len(variables)), bounds=(0, None))
    m.step_down = pyo.Var(range(len(variables)), bounds=(0, None))
    m.step = pyo.Constraint(
        range(len(variables)), rule=lambda _, i: variables[i] - m.step_up[i] + m.step_down[i] == 0
    )
    m.level = pyo.Constraint(expr=objective <= 0)


class Nearest(Stabiliser):
    """The decision nearest to `anchor` that promises to close the gap (the level method).

    It suits integer decisions, with the relaxed optimum as the anchor. After a step that gains
    nothing it lets the master's own proposal through once, since that is what raises the bound.
    """

    ROUGHLY = 0.2  # the gap to which "nearest" is solved

    def __init__(
        self, master: Solver, decision: np.ndarray, moving: np.ndarray, lengths: np.ndarray
    ) -> None:
        """`moving` are the columns that `add_distance` was given, and `lengths` their weights."""
        program, m = master.program, master.program.model
        self.master, self.decision, self.moving = master, decision, moving
        self._distance = np.zeros(len(master.cost))
        for moves in (m.step_up, m.step_down):
            self._distance[program.columns(moves)] = lengths
        self._centre = program.rows(m.step)
        master.set_row_bounds(program.rows([m.level]), -np.inf, np.inf)
        self._upper_at_last_step = math.nan

    def anchor_at(self, values: np.ndarray) -> None:
        """`values` are of all the master's columns."""
        self.master.set_row_bounds(self._centre, values[self.moving], values[self.moving])

    def within(self, level: float, solve_master: Callable[[float], Solution]) -> np.ndarray | None:
        found = _within_level(
            self.master, self._distance, level, lambda: solve_master(self.ROUGHLY)
        )
        return found.values[self.decision] if found.found else None

    def step(self, now: Round, proposed: np.ndarray) -> np.ndarray:
        if now.upper == self._upper_at_last_step:
            self._upper_at_last_step = math.nan
            return proposed
        self._upper_at_last_step = now.upper
        nearest = self.within(now.lower + now.gap * abs(now.lower) / 2, now.solve_master)
        return proposed if nearest is None else nearest


class FewMoves(Stabiliser):
    """The decision nearest to the best that promises to close half of the gap. It changes only the
    columns that matter most, so that most subproblems need no new solve."""

    def __init__(self, nearest: Nearest) -> None:
        self.nearest = nearest

    def step(self, now: Round, proposed: np.ndarray) -> np.ndarray:
        if now.best is None:
            return proposed
        values = np.zeros(len(self.nearest.master.cost))
        values[self.nearest.decision] = now.best
        self.nearest.anchor_at(values)
        found = self.nearest.within((now.lower + now.upper) / 2, now.solve_master)
        return proposed if found is None else found
