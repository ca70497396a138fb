"""Validate a plan: hold what it builds, and operate a stage with whole commitments.

A long year goes batch by batch, with the budgets and levels that the plan found, so that memory
does not grow with it. What one batch misses of a budget, or has to spare, passes to the next.
"""

import logging
import time

import numpy as np
import pandas as pd

from gridwright.case.units import with_ramping_units_apart
from gridwright.expansion.handover import ENDS, budgets_for, ends_for, rows_for
from gridwright.expansion.planned_case import with_plan
from gridwright.expansion.problem import Problem
from gridwright.expansion.requirements import Requirements
from gridwright.expansion.settings import Validation
from gridwright.expansion.solve.commit import Committed, commit
from gridwright.expansion.solve.pieces import Pieces
from gridwright.expansion.system import System, system_of
from gridwright.expansion.totals import yearly_totals
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import progress_line, relative_gap

log = logging.getLogger(__name__)

BATCH_UNIT_HOURS = 10_000  # periods share a MILP up to this size


def standing_system(
    problem: Problem, plan: Result, stage: int, periods: Result, requirements: Requirements
) -> System:
    standing = with_ramping_units_apart(with_plan(problem.case, plan["plan"], stage))
    return system_of(standing, periods, requirements, "binary")


def validate_stage(
    problem: Problem,
    limits: Validation,
    solver: SolverSettings,
    plan: Result,
    stage: int,
    rank: int = 0,
) -> Result:
    """The hourly tables and a summary for one year, no worse than with the plan's own
    commitments. `rank` counts the plan's scenarios to validate. Beyond them the result is empty."""
    if rank >= len(futures := plan.summary["validated_scenarios"]):
        return Result()
    began, situation = time.perf_counter(), problem.situation(stage, futures[rank])
    system = standing_system(problem, plan, stage, problem.periods, problem.requirements)
    time_limit_s, name = limits.time_limit_s or solver.time_limit_s, f"stage {stage} validation"
    budgets, ends = budgets_for(plan, system, situation), ends_for(plan, system, situation)
    known = rows_for(plan, "commitment", situation) if "commitment" in plan.tables else None
    pieces, batches = Pieces(system), _batches(system)
    done: list[Committed] = []
    ahead = np.zeros(len(system.ties))  # of the budgets so far
    for number, periods in enumerate(batches):
        part = system.during(system.hours[system.hours["period"].isin(periods)])
        left = (time_limit_s - (time.perf_counter() - began)) / (len(batches) - number)
        own = solver.model_copy(update={"mip_gap": limits.mip_gap, "time_limit_s": max(left, 1e-3)})
        owed, chosen = budgets.loc[periods].sum().to_numpy() - ahead, budgets.index.isin(periods)
        held = np.concatenate([owed / part.money_unit, ends[:, chosen].ravel()])
        done.append(
            commit(part, situation, pieces.instance(part, situation), held, own, name, known)
        )
        ahead = done[-1].readings[: len(owed)] * part.money_unit - owed

    tables = _joined(system, done, ends)
    missed = (-ahead).clip(min=0)
    missed *= missed > 1e-9 * np.abs(budgets.sum().to_numpy()) + 1e-6
    cost = sum(batch.cost for batch in done) + missed @ [tie.penalty for tie in system.ties]
    bound, seconds = cost - sum(batch.open_cost for batch in done), time.perf_counter() - began
    log.info(progress_line(f"{name}, done", cost, bound, seconds))
    gap, late = relative_gap(cost, bound), any(batch.late for batch in done)
    summary = {
        "operating_cost": cost,
        "operating_cost_bound": bound,
        "gap": gap,
        "status": "time_limit" if late and gap > limits.mip_gap else "optimal",
        "solve_s": seconds,
        **yearly_totals(system, situation, tables, budgets.sum(), missed),
        "situation": {"stage": stage, "future": situation.future},
        # With budgets or levels held, the bound is not one for all ways to operate the plan.
        "bound_is_whole": not system.carriers
        and problem.goal.emission_budget_t is None
        and (len(batches) == 1 or not system.ties),
    }
    return Result(summary, tables)


def _batches(system: System) -> list[list[int]]:
    """Lightest first, so that the heaviest is left to make up what the others miss of a budget."""
    periods = system.hours.groupby("period")["weight"].agg(["size", "sum"])
    batches: list[list[int]] = []
    room = -1
    for number, hours in periods.sort_values("sum", kind="stable")["size"].items():
        size = hours * (len(system.units) + len(system.pools) / 4 + len(system.storage) + 1)
        if size > room:
            batches.append([])
            room = BATCH_UNIT_HOURS
        batches[-1].append(number)
        room -= size
    return [sorted(batch) for batch in batches]


def _joined(system: System, done: list[Committed], ends: np.ndarray) -> dict[str, pd.DataFrame]:
    tables = {
        name: pd.concat([batch.tables[name] for batch in done], ignore_index=True)
        for name in done[0].tables
    }
    tables["fractional"] = tables["fractional"].groupby("generator", as_index=False).sum()
    axes = {"name": [c.name for c in system.carriers], "period": system.hours["period"].unique()}
    levels = tidy(axes, **dict(zip(ENDS, np.moveaxis(ends, -1, 0), strict=True)))
    kinds = np.repeat([carrier.kind for carrier in system.carriers], len(axes["period"]))
    levels.insert(0, "kind", pd.Series(kinds, dtype="str"))
    return tables | {"levels": levels}
