"""Ways to keep Benders' steps small.

Left alone, the master jumps between extremes. Small steps put the cuts where they matter, and let
the subproblems start from a basis that is nearly right.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pyomo.environ as pyo

from gridwright.solve.decomposition.centre import centre_of
from gridwright.solve.lp.solver import Solution, Solver


@dataclass
class Round:
    """Where a decomposition stands."""

    best: np.ndarray | None  # the best decision so far
    proposed: np.ndarray  # the master's
    upper: float
    lower: float
    gap: float  # to be reached
    solve_master: Callable[[float], Solution]  # to the given gap


class Stabiliser(Protocol):
    def step(self, now: Round) -> np.ndarray:
        """The decision to evaluate next."""


@dataclass
class InOut:
    """Go only part of the way from the best decision to the master's. For continuous decisions.

    The part grows while the cost keeps falling. `lengths` is the length of a step of 1 in each
    decision, and no decision moves further than `reach` times that part.
    """

    lengths: np.ndarray
    reach: float
    part: float = 0.05
    _upper: float = math.inf

    def step(self, now: Round) -> np.ndarray:
        if now.best is None:
            return now.proposed
        if self._upper < math.inf:
            self.part = (
                min(self.part * 1.4, 1) if now.upper < self._upper else max(self.part / 2, 0.05)
            )
        self._upper, move = now.upper, now.proposed - now.best
        longest = np.abs(move * self.lengths).max(initial=self.reach)
        return now.best + self.part * self.reach / longest * move


class Central:
    """A decision in the midst of those that promise to close half of the gap (Pecci and Jenkins
    2025). It needs no measure of distance, so it suits many decisions of unlike kinds.

    The columns `held_near` stay within `reach` of the best decision's, where that can be.
    """

    def __init__(
        self, master: Solver, decision: np.ndarray, held_near: np.ndarray, reach: np.ndarray
    ) -> None:
        self.master, self.decision, self.held_near, self.reach = master, decision, held_near, reach

    def step(self, now: Round) -> np.ndarray:
        if now.best is None:
            return now.proposed
        master, m = self.master, self.master.program.model
        # The distances of `Nearest` have no upper limit, and so no midst. They are left out.
        rows = master.program.rows(m.step)
        moves = master.program.columns([*m.step_up.values(), *m.step_down.values()])
        anchor, level = master.row_lower[rows], master.program.rows([m.level])
        master.set_row_bounds(rows, -np.inf, np.inf)
        master.set_bounds(moves, 0, 0)
        master.set_row_bounds(level, -np.inf, (now.lower + now.upper) / 2 - master.program.offset)
        centre = self._centre_near(now.best)
        centre = centre_of(master) if centre is None else centre
        master.set_row_bounds(level, -np.inf, np.inf)
        master.set_row_bounds(rows, anchor, anchor)
        master.set_bounds(moves, 0, np.inf)
        return now.proposed if centre is None else centre[self.decision]

    def _centre_near(self, best: np.ndarray) -> np.ndarray | None:
        master, near, values = self.master, self.held_near, np.zeros(len(self.master.cost))
        values[self.decision] = best
        limits = master.lower[near], master.upper[near]
        box = (np.clip(values[near] + side * self.reach, *limits) for side in (-1, 1))
        master.set_bounds(near, *box)
        centre = centre_of(master)
        master.set_bounds(near, *limits)
        return centre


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
    """Give a master model the variables and rows that `Nearest` and `Central` work with."""
    m.step_up = pyo.Var(range(len(variables)), bounds=(0, None))
    m.step_down = pyo.Var(range(len(variables)), bounds=(0, None))
    m.step = pyo.Constraint(
        range(len(variables)), rule=lambda _, i: variables[i] - m.step_up[i] + m.step_down[i] == 0
    )
    m.level = pyo.Constraint(expr=objective <= 0)


class Nearest:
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

    def step(self, now: Round) -> np.ndarray:
        if now.upper == self._upper_at_last_step:
            self._upper_at_last_step = math.nan
            return now.proposed
        self._upper_at_last_step = now.upper
        nearest = self.within(now.lower + now.gap * abs(now.lower) / 2, now.solve_master)
        return now.proposed if nearest is None else nearest


class FewMoves:
    """The decision nearest to the best that promises to close half of the gap. It changes only the
    columns that matter most, so that most subproblems need no new solve."""

    def __init__(self, nearest: Nearest) -> None:
        self.nearest = nearest

    def step(self, now: Round) -> np.ndarray:
        if now.best is None:
            return now.proposed
        values = np.zeros(len(self.nearest.master.cost))
        values[self.nearest.decision] = now.best
        self.nearest.anchor_at(values)
        found = self.nearest.within((now.lower + now.upper) / 2, now.solve_master)
        return now.proposed if found is None else found
