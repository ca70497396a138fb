"""Find the plan of one formulation."""

import logging
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.expansion.handover import handover_tables
from gridwright.expansion.model.master import Goal
from gridwright.expansion.plan_table import chosen_in, plan_table
from gridwright.expansion.planned_case import firm_mw, with_plan
from gridwright.expansion.problem import Problem
from gridwright.expansion.settings import Formulation
from gridwright.expansion.solve.decomposed import solve_decomposed
from gridwright.expansion.solve.found import Found
from gridwright.expansion.solve.whole import Start, solve_whole
from gridwright.expansion.system import System
from gridwright.results.result import Result
from gridwright.solve.cuts import Journal
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import progress_line, relative_gap

log = logging.getLogger(__name__)

# From about this many hours of a unit or pool over all stages, decomposition beats the single MILP.
DECOMPOSE_FROM = 5000
_BOUNDS = ["round", "upper_bound", "lower_bound", "seconds"]


def make_plan(
    problem: Problem,
    solver: SolverSettings,
    formulation: Formulation,
    *,
    start: Start | None = None,
    journal: Journal | None = None,
    held: pd.DataFrame | None = None,
    barred: frozenset[str] = frozenset(),
) -> Result:
    """Tables `plan`, `operating_cost`, `bounds`, those of `handover`, and for `binary`
    `commitment`.

    With a plan's table as `held`, that plan is priced instead. Generators in `barred` are not
    built.
    """
    began = time.perf_counter()
    system, situations, goal = problem.system(formulation), problem.situations(), problem.goal
    goal = replace(
        goal, barred=barred, held=None if held is None else chosen_in(held, system.assets)
    )
    method = _method(system, problem.method, len(situations))
    if method == "benders":
        found = solve_decomposed(system, situations, goal, solver, journal)
    else:
        found = solve_whole(system, situations, goal, solver, start)
    plan = plan_table(system.assets, found.master.chosen(found.values), len(problem.stages))
    stages = _stage_table(problem, goal, plan, found)
    objective = discounted(problem, stages, stages["planned_operating_cost"])
    bound = min(max(found.lower_bound, start.lower_bound if start else -np.inf), objective)
    seconds = time.perf_counter() - began
    log.info(progress_line(f"{formulation} plan, done", objective, bound, seconds))
    summary = {
        "objective": objective,
        "lower_bound": bound,
        "gap": relative_gap(objective, bound),
        "solve_s": seconds,
        "status": found.status,
        "method": method,
    }
    tables = {"plan": plan, "operating_cost": stages, **handover_tables(found)}
    tables["bounds"] = pd.DataFrame(found.history, columns=_BOUNDS, dtype=float)
    if found.commitment is not None:
        tables["commitment"] = found.commitment
    return Result(summary, tables)


def discounted(problem: Problem, stages: pd.DataFrame, operating_cost: pd.Series) -> float:
    """A plan's whole cost, given a year's operation in each of its `stages`."""
    yearly = (
        stages["investment_cost"] + stages["fixed_cost"] + stages["margin_cost"] + operating_cost
    )
    worth, once = np.array([(stage.present_worth, stage.discount) for stage in problem.stages]).T
    return float(worth @ yearly + once @ stages["closure_cost"])


def start_from(plan: Result, validations: list[Result]) -> Start:
    """A validated plan as a start for the binary formulation."""
    hours = [v["commitment"].assign(**v.summary["situation"]) for v in validations]
    bound = plan.summary["lower_bound"]
    return Start(plan["plan"], pd.concat(hours), -np.inf if bound is None else bound)


def _stage_table(problem: Problem, goal: Goal, plan: pd.DataFrame, found: Found) -> pd.DataFrame:
    numbers, tie = [stage.number for stage in problem.stages], found.master.emission_tie
    paid = plan.groupby("stage")[["annual_cost", "fixed_cost", "closure_cost"]].sum()
    table = paid.reindex(numbers, fill_value=0.0).rename(columns={"annual_cost": "investment_cost"})
    firm = np.array([firm_mw(with_plan(problem.case, plan, number)) for number in numbers])
    short = (np.array(goal.firm_mw or firm) - firm).clip(min=0)
    short *= short > 1e-6
    return table.reset_index().assign(
        firm_mw=firm,
        margin_shortfall_mw=short,
        margin_cost=short * problem.requirements.capacity_penalty,
        planned_operating_cost=[own.cost for own in found.operated],
        carbon_price=0.0 if tie is None else found.tie_prices[:, tie] + 0.0,
    )


def _method(system: System, asked: str, situations: int) -> str:
    if system.formulation == "binary":
        return "milp"
    if not system.decisions and system.hours["period"].nunique() == 1:
        return "milp"  # there is nothing to decompose
    if asked != "auto":
        return asked
    size = (len(system.units) + len(system.pools) / 2) * len(system.hours) * situations
    return "benders" if size >= DECOMPOSE_FROM else "milp"
