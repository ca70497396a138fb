"""Operate one stage of a plan over every hour of the series, with relaxed commitment."""

import logging
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.expansion.evaluation.kept_hours import kept_hours
from gridwright.expansion.evaluation.limits import limit_table, operated_rows
from gridwright.expansion.evaluation.targets import budgets_for, by_state
from gridwright.expansion.evaluation.year_ledger import YearLedger
from gridwright.expansion.methods.operate import operate
from gridwright.expansion.methods.select import select_method, shape_of
from gridwright.expansion.methods.solution import Operation
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.problem.system import System, system_of
from gridwright.expansion.summary import SLACKS, FullYear, FullYearSummary, Plan
from gridwright.operation.ledger import EMISSIONS, LEVEL_MISSED, RESERVE_SHORTFALL, UNSERVED
from gridwright.operation.limits.annual import reported
from gridwright.scenarios.periods import every_hour
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import progress_line

log = logging.getLogger(__name__)


def run_full_year(
    problem: Problem,
    solver: SolverSettings,
    plan: Plan,
    stage: int,
    rough: bool = False,
    keeps_hours: bool = True,
) -> FullYear:
    """Tables `series` (a row for each stretch), `series_hours` (those that fall short),
    `series_storage` (levels by hour), `series_limits` (the planner's constraints), those of
    `kept_hours`, and `picked` (an hour's cost in each representative period).

    If `rough`, the gap need only be small beside the error of those periods. Unless it
    `keeps_hours`, it serves only to steer a stress test.
    """
    began, asked, name = time.perf_counter(), problem.settings, f"stage {stage} over the full year"
    standing, rules = with_plan(problem.case, plan["plan"], stage), problem.requirements
    picked = problem.standing_system(standing, plan["plan"], stage, "convex")
    year = replace(problem.year(stage, problem.series_scenario), probability=1.0)
    allowance = budgets_for(plan, picked, year).sum().to_numpy()
    limits = [
        replace(limit, most=[most] * stage, most_in_all=None)
        for limit, most in zip(picked.limits, allowance, strict=True)
    ]
    picked = replace(picked, limits=limits, wants_accounts=False)
    settings = solver.model_copy(update={"mip_gap": asked.series_gap})
    usual_cost = abs(plan.summary["objective"]) / sum(y.present_worth for y in problem.stages)
    method = select_method(shape_of(picked, [year], "operate periods"))
    estimate = operate(picked, year, method, settings, usual_cost)

    full = replace(
        problem.in_series_scenario(), periods=every_hour(problem.case, asked.series_stretch_h)
    )
    system = system_of(
        standing,
        full.periods,
        replace(rules, linked=True),
        limits,
        "convex",
        hourly_limits=picked.hourly_limits,
    )
    system, year = replace(system, wants_accounts=keeps_hours), full.year(stage)
    method = select_method(shape_of(system, [year], "operate full year"), asked.whole_series_method)
    log.info("%s, by %s: %s", name, method.name, method.reason)
    found = operate(system, year, method, settings, usual_cost, estimate, rough)
    tables, cost, seconds = _tables(system, found), found.operated.cost, time.perf_counter() - began
    log.info(progress_line(f"{name}, done", cost, found.lower_bound, seconds))
    use = _weights(system) @ [readings.use for readings in found.operated.readings]
    rows = operated_rows(problem, system, stage, use, found.operated.readings)
    tables["series_limits"], missed = limit_table(rows), use - allowance
    missed = missed * (missed > 1e-6 * np.abs(allowance) + 1e-3) + 0.0
    sums = tables["series"].drop(columns=["time", "hours", "operating_cost"]).sum().to_dict()
    if keeps_hours:
        ledger = YearLedger(system, year, found.operated, standing, found.limit_prices)
        tables |= kept_hours(ledger, asked.series_by_plant)
        sums["running_cost"] = ledger.running_costs().drop(columns="emissions_t").sum(axis=None)
        sums["served_mwh"] = ledger.served_mwh()
        sums["demand_mwh"] = ledger.weight @ year.demand_mw().sum(axis=1)
    summary = FullYearSummary(
        operating_cost=cost,
        picked_operating_cost=estimate.operated.cost,
        gap=max(cost - found.lower_bound, 0.0) / max(abs(cost), usual_cost, 1e-9),
        status=found.status,
        solve_s=time.perf_counter() - began,
        method=method.name,
        method_reason=method.reason,
        totals=dict.fromkeys(SLACKS, 0.0) | sums | reported(limits, "missed", missed),
    )
    tables["series"]["charged"] = _charged(system, found, found.limit_prices)
    charged = _charged(picked, estimate, found.limit_prices)
    tables["picked"] = pd.DataFrame({"period": picked.hours["period"].unique(), "charged": charged})
    return FullYear(summary, tables)


def _weights(system: System) -> np.ndarray:
    return system.hours.groupby("period")["weight"].mean().to_numpy()


def _charged(system: System, found: Operation, prices: np.ndarray) -> np.ndarray:
    """By period, for an hour: its cost, with what it uses of the annual limits at their prices."""
    worth = [prices @ readings.use for readings in found.operated.readings]
    return (found.operated.period_costs + worth) / system.hours.groupby("period").size().to_numpy()


def _tables(system: System, found: Operation) -> dict[str, pd.DataFrame]:
    readings, weight = found.operated.readings, _weights(system)
    short = pd.DataFrame(
        {
            column: np.concatenate([x.hourly[quantity] for x in readings]).round(4).clip(min=0)
            for column, quantity in (
                ("unserved_mw", UNSERVED),
                ("reserve_shortfall_mw", RESERVE_SHORTFALL),
            )
        }
    )
    yearly = short.mul(system.hours["weight"], axis=0).groupby(system.hours["period"]).sum()
    series = system.order[["time", "hours"]].assign(
        operating_cost=found.operated.period_costs * weight,
        **dict(yearly.add_suffix("h").reset_index(drop=True).items()),
        level_missed_mwh=np.round([x.total[LEVEL_MISSED] for x in readings], 4) * weight,
        emissions_t=[x.total[EMISSIONS] for x in readings] * weight,
    )
    levels = np.hstack([x.level_mwh for x in readings]).round(3).clip(min=0)
    hours = system.hours[["time", "weight"]].join(short)[short.any(axis=1)]
    return {
        "series": series,
        "series_hours": hours.rename_axis("position").reset_index(),
        "series_storage": by_state(system.states, {"time": system.hours["time"]}, level_mwh=levels),
    }
