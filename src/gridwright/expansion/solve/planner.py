"""Solve one system in its situations for one goal after another."""

import time
from dataclasses import replace
from functools import cached_property
from types import TracebackType

import numpy as np

from gridwright.expansion.model.master import Goal, Master
from gridwright.expansion.situations import Situation, by_group
from gridwright.expansion.solve.decomposed import SCALE, Decomposition
from gridwright.expansion.solve.found import Found
from gridwright.expansion.solve.guess import rough_guess
from gridwright.expansion.solve.linked import links_picked_periods
from gridwright.expansion.solve.operating_costs import Draws, OperatingCosts, can_share_draws
from gridwright.expansion.solve.whole import Start, solve_whole
from gridwright.expansion.system import System
from gridwright.solve.cuts import Evaluation, Journal
from gridwright.solve.settings import SolverSettings

# From about this many hours of a unit or pool over all stages, decomposition beats the single MILP.
DECOMPOSE_FROM = 5000


class Planner:
    """A goal changes only the master. So a decomposition keeps its LPs warm and its cuts from one
    goal to the next, and starts from the last plan."""

    def __init__(
        self,
        system: System,
        situations: list[Situation],
        settings: SolverSettings,
        asked: str,
        near: list[np.ndarray] | None = None,
    ) -> None:
        """`near` is a plan to start from, as `Goal.held` has it."""
        self.system, self.situations, self.settings, self.near = system, situations, settings, near
        self.method, self.name = (
            _method(system, asked, len(situations)),
            f"{system.formulation} plan",
        )
        self._operation: OperatingCosts | None = None
        self._search: Decomposition | None = None
        self._learnt: list[Evaluation] = []
        self._unit, self._last = 1.0, np.empty(0)

    def __enter__(self) -> "Planner":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._operation:
            self._operation.workers.close()

    def solve(
        self, goal: Goal, start: Start | None = None, journal: Journal | None = None
    ) -> Found:
        if self.method == "milp":
            return solve_whole(self.system, self.situations, goal, self.settings, start)
        return self.decompose(goal, journal).found()

    def decompose(self, goal: Goal, journal: Journal | None = None) -> Decomposition:
        began, (situations, draws) = time.perf_counter(), self._grouped(goal)
        if first := self._operation is None:
            rough = replace(goal, held=goal.held or self.near)
            guess = rough_guess(self.system, situations, rough, self.settings)
            self._unit = max(abs(guess.cost), 1.0) / SCALE
        master = Master(
            self.system,
            situations,
            goal,
            self._unit,
            stabilised=True,
            by_cuts=bool(draws),
            as_one=links_picked_periods(self.system),
        )
        if first:
            self._last = guess.decision_for(master)
            self._operation = OperatingCosts(master, self.settings, guess.tie_prices, draws)
        assert self._operation
        left = self.settings.time_limit_s - (time.perf_counter() - began)
        limits = self.settings.model_copy(update={"time_limit_s": left})
        search = Decomposition(master, self._operation, limits, self.name, journal, self._learnt)
        search.in_fractions(search.nearest_allowed(self._last) if self._learnt else self._last)
        search.in_whole_steps()
        search.exactly()
        search.without_dust()
        self._search, self._learnt, self._last = search, search.benders.learnt, search.best.point
        return search

    def last_search(self, found: Found) -> Decomposition:
        """A decomposition that has ended with this plan's goal, and has all the cuts so far."""
        if self.method == "milp" and self._operation:  # it was only lent to price draws
            self._operation.workers.close()
            self._operation = None
        return (
            self._search
            if self._search and self._search.master is found.master
            else self.decompose(found.master.goal)
        )

    def operation(self, found: Found) -> OperatingCosts:
        """For pricing a plan that either method found."""
        self._operation = self._operation or OperatingCosts(
            found.master, self.settings, found.tie_prices
        )
        return self._operation

    def alone(self, situations: list[Situation], goal: Goal) -> Found:
        """The plan for one future of its own."""
        sure = [replace(x, probability=1.0) for x in situations]
        here = self.settings.without_workers()
        with Planner(self.system, sure, here, "auto") as planner:
            return planner.solve(replace(goal, risk=goal.risk._replace(weight=0.0)))

    def _grouped(self, goal: Goal) -> tuple[list[Situation], Draws | None]:
        groups, members = self._groups
        if (
            len(groups) < len(self.situations)
            and can_share_draws(self.system)
            and goal.emission_budget_t is None
        ):
            return groups, Draws(self.situations, members)
        return self.situations, None

    @cached_property
    def _groups(self) -> tuple[list[Situation], list[list[int]]]:
        return by_group(self.situations)


def _method(system: System, asked: str, situations: int) -> str:
    if system.formulation == "binary":
        return "milp"
    if not system.decisions and system.hours["period"].nunique() == 1 and situations <= 200:
        return "milp"  # there is nothing to decompose
    if asked != "auto":
        return asked
    size = (len(system.units) + len(system.pools) / 2) * len(system.hours) * situations
    return "benders" if size >= DECOMPOSE_FROM else "milp"
