"""Find the plan of one formulation, and what else the same decomposition can tell."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.alternatives import add_alternatives, require_buildable
from gridwright.expansion.network.worth import add_network_studies
from gridwright.expansion.plan_table import chosen_in
from gridwright.expansion.pricing import written_down
from gridwright.expansion.problem import Problem
from gridwright.expansion.risk_studies import add_risk_studies, scenarios_to_validate
from gridwright.expansion.settings import ExpansionSettings, Formulation
from gridwright.expansion.solve.planner import Planner
from gridwright.expansion.solve.whole import Start
from gridwright.expansion.standard import meet_standard
from gridwright.results.result import Result
from gridwright.solve.cuts import Journal
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import progress_line, relative_gap

log = logging.getLogger(__name__)


def make_plan(
    problem: Problem, solver: SolverSettings, formulation: Formulation, **options: Any
) -> Result:
    """The tables are those of `written_down`, and the options those of `planning`."""
    with planning(problem, solver, formulation, **options) as (plan, add_side_studies):
        add_side_studies()
    return plan


@contextmanager
def planning(
    problem: Problem,
    solver: SolverSettings,
    formulation: Formulation,
    *,
    start: Start | None = None,
    journal: Journal | None = None,
    held: pd.DataFrame | None = None,
    barred: frozenset[str] = frozenset(),
    asked: ExpansionSettings | None = None,
    like: Result | None = None,
) -> Iterator[tuple[Result, Callable[[], None]]]:
    """The plan, and a function that adds the side studies `asked` for while the LPs are warm.

    With a plan's table as `held`, that plan is priced instead. Generators in `barred` are not
    built. A standard of adequacy that is `asked` for is met. The search starts from the plan
    `like`, of the same study on other periods.
    """
    began, system = time.perf_counter(), problem.system(formulation)
    goal = replace(
        problem.goal, barred=barred, held=None if held is None else chosen_in(held, system.assets)
    )
    if asked and asked.alternatives:
        require_buildable(system, asked.alternatives)
    near = chosen_in(like["plan"], system.assets) if like else None
    with Planner(system, problem.situations(), solver, problem.method, near) as planner:
        found = planner.solve(goal, start, journal)
        plan = written_down(problem, planner.situations, found)
        if asked and asked.sampling:
            found, plan = meet_standard(problem, planner, found, plan, asked.sampling, like)
        summary, objective = plan.summary, plan.summary["objective"]
        bound = min(max(summary["lower_bound"], start.lower_bound if start else -np.inf), objective)
        summary |= {
            "lower_bound": bound,
            "gap": relative_gap(objective, bound),
            "method": planner.method,
        }
        summary["solve_s"] = time.perf_counter() - began
        log.info(progress_line(f"{formulation} plan, done", objective, bound, summary["solve_s"]))
        summary["validated_scenarios"] = scenarios_to_validate(problem, plan)

        def add_side_studies() -> None:
            if asked and asked.uncertainty:
                add_risk_studies(problem, planner, found, plan, asked.uncertainty)
            if asked and asked.alternatives and formulation == asked.refined:
                add_alternatives(planner, found, plan, asked.alternatives)
            if asked:
                add_network_studies(problem, planner, found.master.goal, plan)

        yield plan, add_side_studies


def start_from(plan: Result, validations: list[Result]) -> Start:
    """A validated plan as a start for the binary formulation."""
    hours = [v["commitment"].assign(**v.summary["situation"]) for v in validations if v.summary]
    bound = plan.summary["lower_bound"]
    return Start(plan["plan"], pd.concat(hours), -np.inf if bound is None else bound)
