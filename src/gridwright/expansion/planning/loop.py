"""The one loop of expansion: plan, evaluate, revise."""

import logging
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Protocol

from gridwright.expansion.evaluation.costs import written_down
from gridwright.expansion.evaluation.economics import economics
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.methods.planner import Planner
from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.summary import Plan
from gridwright.solve.decomposition.cuts import Journal
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import progress_line

log = logging.getLogger(__name__)


@dataclass
class Trial(Run):
    solution: PlanSolution | None = None  # none for a plan that an earlier job made

    def add_economics(self) -> None:
        """Only the plan that is settled on is worth the time."""
        if self.solution:
            found = economics(self.problem, self.plan, self.solution)
            self.plan.summary.update(found.summary)
            self.plan.tables |= found.tables


class Reviser(Protocol):
    def revise(self, trial: Trial) -> Problem | Trial:
        """Evaluate a plan. Gives the problem to plan for next, or the trial that it settles on."""


class Planning(ExitStack):
    """While only the goal changes, one planner serves, with its warm LPs and its cuts."""

    planner: Planner

    def __init__(self, solver: SolverSettings, journal: Journal | None = None) -> None:
        super().__init__()
        self.solver, self._journal, self._began = solver, journal, 0.0
        self._last: Problem | None = None

    def revised(self, trial: Trial, revisers: Sequence[Reviser]) -> Trial:
        """Each reviser sees only what those before it have settled on."""
        while True:
            for reviser in revisers:
                if isinstance(answer := reviser.revise(trial), Problem):
                    trial = self.plan(answer)
                    break
                trial = answer
            else:
                return trial

    def plan(self, problem: Problem) -> Trial:
        last, name, self._last = self._last, f"{problem.formulation} plan", problem
        if not last or any(
            getattr(last, x) is not getattr(problem, x)
            for x in ("periods", "scenarios", "formulation")
        ):
            self.close()
            self._began, asked = time.perf_counter(), problem.settings
            solver = asked.solver_for(problem.formulation, self.solver)
            self.planner = self.enter_context(
                Planner(problem.system(), problem.years, solver, asked.method)
            )
            log.info("%s, by %s: %s", name, self.planner.method.name, self.planner.method.reason)
        solution = self.planner.solve(problem.goal, None if last else self._journal)
        plan, method = written_down(problem, self.planner.years, solution), self.planner.method
        summary = plan.summary
        summary["method"], summary["method_reason"] = method.name, method.reason
        summary["solve_s"] = seconds = time.perf_counter() - self._began
        summary["validated_scenarios"] = _scenarios_to_validate(problem, plan)
        log.info(
            progress_line(f"{name}, done", summary["objective"], summary["lower_bound"], seconds)
        )
        return Trial(problem, plan, solution=solution)


def _scenarios_to_validate(problem: Problem, plan: Plan) -> list[str]:
    """The likeliest, the dearest, then by weight."""
    years, asked = plan["scenarios"], problem.settings.uncertainty
    worth = years["stage"].map({stage.number: stage.present_worth for stage in problem.stages})
    costs = (worth * years["operating_cost"]).groupby(years["scenario"], sort=False).sum()
    return list(dict.fromkeys([costs.index[0], costs.idxmax(), *costs.index]))[
        : asked.validated if asked else 1
    ]
