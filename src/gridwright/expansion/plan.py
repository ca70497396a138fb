"""Find the plan of one formulation."""

import logging
import time

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.assets import plan_table
from gridwright.expansion.settings import ExpansionSettings, Formulation
from gridwright.expansion.solve.decomposed import solve_decomposed
from gridwright.expansion.solve.whole import Start, solve_whole
from gridwright.expansion.stages import stages_of
from gridwright.expansion.system import System, system_of
from gridwright.results.result import Result
from gridwright.solve.cuts import Journal
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import progress_line, relative_gap

log = logging.getLogger(__name__)

# From about this many unit-hours over all stages, decomposition beats the single MILP.
DECOMPOSE_FROM = 5000
_BOUNDS = ["round", "upper_bound", "lower_bound", "seconds"]


def make_plan(
    case: Case,
    periods: Result,
    settings: ExpansionSettings,
    solver: SolverSettings,
    formulation: Formulation,
    *,
    start: Start | None = None,
    journal: Journal | None = None,
) -> Result:
    """Tables `plan`, `operating_cost`, `bounds` and, for `binary`, `commitment`."""
    began = time.perf_counter()
    system = system_of(case, periods, settings.requirements, formulation, settings.wacc)
    stages = stages_of(settings, case.zones)
    if formulation == "binary" and settings.binary_time_limit_s:
        solver = solver.model_copy(update={"time_limit_s": settings.binary_time_limit_s})
    method = _method(system, settings.method, len(stages))
    if method == "benders":
        found = solve_decomposed(system, stages, solver, journal)
    else:
        found = solve_whole(system, stages, solver, start=start)

    plan = plan_table(system.assets, found.steps)
    worth = np.array([stage.present_worth for stage in stages])
    investment = plan["annual_cost"] @ worth[plan["stage"] - 1]
    objective = float(investment + worth @ found.operating_cost)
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
    tables = {
        "plan": plan,
        "operating_cost": pd.DataFrame(
            {"stage": settings.stage_numbers, "planned_operating_cost": found.operating_cost}
        ),
        "bounds": pd.DataFrame(found.history, columns=_BOUNDS, dtype=float),
    }
    if found.commitment is not None:
        tables["commitment"] = found.commitment
    return Result(summary, tables)


def start_from(plan: Result, validations: list[Result]) -> Start:
    """A validated plan as a start for the binary formulation."""
    hours = [v["dispatch"].assign(stage=stage) for stage, v in enumerate(validations, 1)]
    bound = plan.summary["lower_bound"]
    return Start(plan["plan"], pd.concat(hours), -np.inf if bound is None else bound)


def _method(system: System, asked: str, stages: int) -> str:
    if system.formulation == "binary" or not system.assets:
        return "milp"
    if asked != "auto":
        return asked
    unit_hours = len(system.units) * len(system.hours) * stages
    return "benders" if unit_hours >= DECOMPOSE_FROM else "milp"
