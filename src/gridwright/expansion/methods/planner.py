"""Solve one system in its operating years, for one goal after another."""

import time
from dataclasses import replace
from typing import Any

from gridwright.expansion.methods.benders import SCALE, Decomposition
from gridwright.expansion.methods.extensive_form import solve_extensive_form
from gridwright.expansion.methods.operators.costs import Draws, OperatingCosts
from gridwright.expansion.methods.select import Method, select_method, shape_of
from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.methods.warm_start import WarmStart
from gridwright.expansion.model.master import Master
from gridwright.expansion.problem.goal import Goal, Risk
from gridwright.expansion.problem.system import System
from gridwright.expansion.problem.years import by_group
from gridwright.operation.year import OperatingYear
from gridwright.solve.decomposition.cuts import Journal
from gridwright.solve.settings import SolverSettings


class Planner:
    """A goal changes only the master. So a decomposition keeps its LPs warm and its cuts from one
    goal to the next, and starts from the last plan."""

    def __init__(
        self, system: System, years: list[OperatingYear], settings: SolverSettings, asked: str
    ) -> None:
        self.system, self.years, self.settings = system, years, settings
        self.shape, self.name = shape_of(system, years), f"{system.setup.formulation} plan"
        self.method = select_method(self.shape, asked)
        self._operation: OperatingCosts | None = None
        self._search: Decomposition | None = None

    def __enter__(self) -> "Planner":
        return self

    def __exit__(self, *_: Any) -> None:
        if self._operation:
            self._operation.close()
        self._operation = None

    def solve(self, goal: Goal, journal: Journal | None = None) -> PlanSolution:
        if self.method.name == "milp":
            return solve_extensive_form(self.system, self.years, goal, self.settings)
        return self._decompose(goal, self.method, journal).solution()

    def _decompose(
        self, goal: Goal, method: Method, journal: Journal | None = None
    ) -> Decomposition:
        began, before, years, draws = time.perf_counter(), self._search, self.years, None
        if method.shares_draws:
            years, members = by_group(self.years)
            draws = Draws(self.years, members)
        rough = None if before else WarmStart(self.system, years, goal, self.settings)
        unit = before.master.unit if before else max(abs(rough.cost), 1.0) / SCALE  # type: ignore[union-attr]
        options = {"stabilised": True, "by_year": method.shares_draws, "as_one": method.linked}
        master = Master(self.system, years, goal, unit, **options)
        if rough:
            self.__exit__()
            prices = rough.limit_prices(master)
            self._operation = OperatingCosts(master, method, self.settings, prices, draws)
        assert self._operation
        left = self.settings.time_limit_s - (time.perf_counter() - began)
        limits = self.settings.model_copy(update={"time_limit_s": left})
        search = Decomposition(master, self._operation, limits, self.name, journal)
        search.relaxed(rough.decision_for(master) if rough else search.resumed(before))
        search.in_integers()
        search.exactly()
        search.without_dust()
        self._search = search
        return search

    def last_search(self, solution: PlanSolution) -> Decomposition:
        """A decomposition that has ended with this plan's goal, and has all the cuts so far."""
        if self._search and self._search.master is solution.master:
            return self._search
        as_benders = select_method(replace(self.shape, has_decisions=True), "benders")
        return self._decompose(solution.master.goal, as_benders)

    def operation(self, solution: PlanSolution) -> OperatingCosts:
        """For pricing a plan that either method found."""
        if not self._operation:
            shape = replace(self.shape, has_decisions=True, periods_repeat=False)
            method, prices = select_method(shape, "benders"), solution.limit_prices
            self._operation = OperatingCosts(solution.master, method, self.settings, prices)
        return self._operation

    def alone(self, years: list[OperatingYear], goal: Goal) -> PlanSolution:
        """The plan for one scenario of its own."""
        sure, here = [replace(x, probability=1.0) for x in years], self.settings.without_workers()
        with Planner(self.system, sure, here, "auto") as planner:
            return planner.solve(replace(goal, risk=Risk(0.0, goal.risk.confidence)))
