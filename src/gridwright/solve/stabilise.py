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

from gridwright.solve.solver import Solution, Solver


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


def add_distance(m: Any, decision: Any, objective: Any) -> None:
    """Give a master model the variables and rows that `Nearest` works with."""
    variables = list(decision.values())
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

    def __init__(self, master: Solver, decision: np.ndarray, lengths: np.ndarray) -> None:
        program, m = master.program, master.program.model
        self.master, self.decision, self.anchor = master, decision, np.zeros(len(decision))
        self._distance = np.zeros(len(master.cost))
        for moves in (m.step_up, m.step_down):
            self._distance[program.columns(moves)] = lengths
        self._centre, self._level = program.rows(m.step), program.rows([m.level])
        master.set_row_bounds(self._level, -np.inf, np.inf)
        self._upper_at_last_step = math.nan

    def step(self, now: Round) -> np.ndarray:
        if now.upper == self._upper_at_last_step:
            self._upper_at_last_step = math.nan
            return now.proposed
        master, self._upper_at_last_step = self.master, now.upper
        costs, columns = master.cost.copy(), np.arange(len(master.cost))
        master.set_costs(columns, self._distance)
        master.set_row_bounds(self._centre, self.anchor, self.anchor)
        level = now.lower + now.gap * abs(now.lower) / 2
        master.set_row_bounds(self._level, -np.inf, level - master.program.offset)
        nearest = now.solve_master(self.ROUGHLY)
        master.set_row_bounds(self._level, -np.inf, np.inf)
        master.set_costs(columns, costs)
        return nearest.values[self.decision] if nearest.found else now.proposed
