"""Validate a plan: hold what it builds, and operate a stage with integer unit commitment.

A long year goes batch by batch, with the budgets and levels that the plan found, so that memory
does not grow with it. What one batch misses of a budget, or has to spare, passes to the next.
"""

import logging
import time

import numpy as np
import pandas as pd

from gridwright.case.tables.constraints import HOUR, YEAR
from gridwright.case.units import with_ramping_units_apart
from gridwright.expansion.evaluation.commitment.commit import Committed, commit, status_of
from gridwright.expansion.evaluation.limits import (
    limit_table,
    operated_rows,
    paid_for,
    policy_rows,
    stage_rows,
)
from gridwright.expansion.evaluation.prices import with_price_of_load
from gridwright.expansion.evaluation.targets import (
    budgets_for,
    ends_for,
    ends_table,
    rows_for,
    water_values_for,
)
from gridwright.expansion.evaluation.totals import yearly_totals
from gridwright.expansion.model.subproblem import Readings, Subproblems
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.problem.system import System
from gridwright.expansion.summary import Plan, Validation, ValidationSummary
from gridwright.operation.ledger import EMISSIONS, LEVEL_MISSED
from gridwright.operation.limits.annual import reported
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import money_gap, progress_line

log = logging.getLogger(__name__)

_LIMITS = {"renewable_shortfall_mwh": 0.0, "excess_emissions_t": 0.0, "excess_energy_mwh": 0.0}


def validate_stage(
    problem: Problem, solver: SolverSettings, plan: Plan, stage: int, rank: int = 0
) -> Validation:
    """The hourly tables and a summary for one year, no worse than with the plan's own commitments.

    `rank` counts the plan's scenarios to validate. Beyond them the result is empty.
    """
    if rank >= len(scenarios := plan.summary["validated_scenarios"]):
        return Result()
    began, year = time.perf_counter(), problem.year(stage, scenarios[rank])
    asked = problem.settings.validation
    standing = with_ramping_units_apart(with_plan(problem.case, plan["plan"], stage))
    system = problem.standing_system(standing, plan["plan"], stage, "binary")
    limits, name = system.limits, f"stage {stage} validation"
    budgets, ends = budgets_for(plan, system, year), ends_for(plan, system, year)
    prices = budgets_for(plan, system, year, "price").iloc[0].to_numpy(dtype=float)
    water = water_values_for(plan, system, year)
    known = rows_for(plan, "commitment", year) if "commitment" in plan.tables else None
    subproblems, batches = Subproblems(year), _batches(system, asked.batch_unit_hours)
    done, read, order = list[Committed](), list[Readings](), []
    spare, sums = np.zeros(len(limits)), dict.fromkeys((EMISSIONS, LEVEL_MISSED), 0.0)
    for number, periods in enumerate(batches):
        part = system.during(system.hours[system.hours["period"].isin(periods)])
        left = (asked.time_limit_s or solver.time_limit_s) - (time.perf_counter() - began)
        share = {
            "mip_gap": asked.mip_gap,
            "time_limit_s": max(left / (len(batches) - number), 1e-3),
        }
        allowed = budgets.loc[periods].sum().to_numpy() + spare
        held = np.r_[allowed / part.money_unit, ends[:, budgets.index.isin(periods)].ravel()]
        instance, settings = subproblems.instance(part, year), solver.model_copy(update=share)
        worth = np.r_[prices, water[:, budgets.index.isin(periods)].ravel()]
        done.append(
            commit(part, year, instance, held, settings, asked.max_nodes, name, known, worth)
        )
        readings = subproblems.readings(part, done[-1].readings)
        read.append(readings)
        order.append(part.hours)
        spare = allowed - readings.use * part.money_unit
        sums = {key: total + readings.total[key] * part.money_unit for key, total in sums.items()}
    tables = {t: pd.concat([x.tables[t] for x in done], ignore_index=True) for t in done[0].tables}
    tables |= with_price_of_load(tables, system, year, prices)
    tables["fractional"] = tables["fractional"].groupby("generator", as_index=False).sum()
    tables["levels"] = ends_table(system, {"period": budgets.index}, ends)
    allowance = budgets.sum().to_numpy()
    missed = -spare * (-spare > 1e-9 * np.abs(allowance) + 1e-6) + 0.0
    rows = operated_rows(problem, system.during(pd.concat(order)), stage, allowance - spare, read)
    of_settings = [limit.penalty * (not limit.less) for limit in limits]
    paid = float(missed @ of_settings) + paid_for(rows, YEAR)
    cost = sum(batch.cost for batch in done) + paid
    bound, seconds = cost - sum(batch.open_cost for batch in done), time.perf_counter() - began
    log.info(progress_line(f"{name}, done", cost, bound, seconds))
    paid += paid_for(rows, HOUR)
    totals = yearly_totals(system, year, tables, sums[EMISSIONS], sums[LEVEL_MISSED], paid)
    rows += policy_rows(problem, system, year, tables["dispatch"], totals)
    tables["limit_values"] = limit_table(stage_rows(problem, plan["plan"], stage) + rows)
    totals |= _LIMITS | reported(limits, "missed", missed)
    totals |= {"emission_allowance_t": np.nan} | reported(limits, "allowance", allowance)
    held_back = any(limit.most_in_all is not None or len(batches) > 1 for limit in limits)
    summary = ValidationSummary(
        operating_cost=cost,
        operating_cost_bound=bound,
        gap=money_gap(cost, bound),
        status=status_of(done, money_gap(cost, bound) > asked.mip_gap),
        solve_s=seconds,
        stage=stage,
        scenario=year.scenario,
        bound_is_global=not (system.states or held_back),
        totals=totals,
    )
    return Validation(summary, tables)


def _batches(system: System, unit_hours: int) -> list[list[int]]:
    """Lightest first, so that the heaviest is left to make up what the others miss of a budget."""
    periods = system.hours.groupby("period")["weight"].agg(["size", "sum"])
    batches, room = list[list[int]](), -1
    for number, hours in periods.sort_values("sum", kind="stable")["size"].items():
        if hours * (system.size + 1) > room:
            batches.append([])
            room = unit_hours
        batches[-1].append(number)
        room -= hours * (system.size + 1)
    return [sorted(batch) for batch in batches]
