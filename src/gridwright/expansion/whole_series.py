"""Operate one stage of a plan over every hour of the series, with relaxed commitment."""

import logging
import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.handover import budgets_for
from gridwright.expansion.model.master import Goal, Master
from gridwright.expansion.model.sharing import Sharing
from gridwright.expansion.planned_case import with_plan
from gridwright.expansion.problem import Problem
from gridwright.expansion.requirements import SeriesRun
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.by_prices import operate_by_prices, suits_prices
from gridwright.expansion.solve.decomposed import SCALE, Decomposition
from gridwright.expansion.solve.found import Found, Operation
from gridwright.expansion.solve.guess import even_guess
from gridwright.expansion.solve.operating_costs import OperatingCosts
from gridwright.expansion.solve.whole import solve_whole
from gridwright.expansion.system import EMISSIONS, RENEWABLES, System, system_of
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.scenarios.periods import every_hour
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import progress_line

log = logging.getLogger(__name__)

ROUGH_GAP = 0.1
ONE_LP_UP_TO = 5000  # hours of a unit or pool


def run_whole_series(
    problem: Problem,
    run: SeriesRun,
    solver: SolverSettings,
    plan: Result,
    stage: int,
    rough: bool = False,
) -> Result:
    """Tables `series` (a row for each stretch), `series_hours` (those that fall short),
    `series_storage` (levels by hour) and `picked` (the cost of one pass of each picked period).

    If `rough`, the gap need only be small beside the error of the picked periods.
    """
    began, standing = time.perf_counter(), with_plan(problem.case, plan["plan"], stage)
    picked_system = system_of(standing, problem.periods, problem.requirements, "convex")
    periods, situation = every_hour(problem.case, run.hours), problem.situations()[stage - 1]
    owed = budgets_for(plan, picked_system, situation).sum()
    capped: dict[str, Any] = {
        "stage": replace(situation.stage, emission_cap_t=-owed.get(EMISSIONS, -np.inf)),
        "probability": 1.0,
    }
    limits = solver.model_copy(update={"mip_gap": run.gap})
    name = f"stage {stage} over the whole series"
    picked = _operate(picked_system, replace(situation, **capped), limits, name, None)
    system = system_of(standing, periods, problem.requirements._replace(linked=True), "convex")
    situation = replace(problem.situations(periods)[stage - 1], **capped)
    usual_cost = abs(plan.summary["objective"]) / sum(y.present_worth for y in problem.stages)
    if not _is_small(system, 1) and suits_prices(system, situation):
        tolerance = run.gap * usual_cost
        found = operate_by_prices(system, situation, limits, tolerance, picked.tie_prices, name)
    else:
        found = _operate(system, situation, limits, name, picked, rough)

    tables, operated, weight = _tables(system, found), found.operated, Sharing(system).weight
    achieved = weight @ [readings.achieved for readings in operated.readings]
    missed = (owed.to_numpy() - pd.Series(achieved, owed.index)).clip(lower=0)
    missed = missed.where(missed > 1e-6 * owed.abs() + 1e-3, 0.0)
    bound, seconds = found.lower_bound, time.perf_counter() - began
    log.info(progress_line(f"{name}, done", operated.cost, bound, seconds))
    summary = {
        "operating_cost": operated.cost,
        "picked_operating_cost": picked.operated.cost,
        **tables["series"][
            ["unserved_mwh", "reserve_shortfall_mwh", "level_missed_mwh", "emissions_t"]
        ].sum(),
        "renewable_shortfall_mwh": missed.get(RENEWABLES, 0.0),
        "excess_emissions_t": missed.get(EMISSIONS, 0.0),
        "gap": max(operated.cost - bound, 0.0) / max(abs(operated.cost), usual_cost, 1e-9),
        "status": found.status,
        "solve_s": seconds,
    }
    prices = found.tie_prices
    tables["series"]["charged"] = _charged(system, found, prices)
    tables["picked"] = pd.DataFrame(
        {
            "period": Sharing(picked_system).numbers,
            "charged": _charged(picked_system, picked, prices),
        }
    )
    return Result(summary, tables)


def _operate(
    system: System,
    situation: Situation,
    limits: SolverSettings,
    name: str,
    like: Operation | None,
    rough: bool = False,
) -> Operation:
    """`like` is the same plan on other hours, for the size of costs and the prices of ties."""
    if _is_small(system, 1 if like else 20):
        # An LP has no partial answer, so it is not stopped.
        unlimited = limits.model_copy(update={"time_limit_s": np.inf})
        found = solve_whole(system, [situation], Goal(), unlimited)
    else:
        found = _decomposed(system, situation, limits, name, like, rough)
    bound = found.lower_bound / situation.stage.present_worth
    return Operation(found.status, found.operated[0], bound, found.tie_prices[0])


def _is_small(system: System, times: int) -> bool:
    size = (len(system.units) + len(system.pools) + len(system.storage)) * len(system.hours)
    return size <= ONE_LP_UP_TO * times


def _decomposed(
    system: System,
    situation: Situation,
    limits: SolverSettings,
    name: str,
    like: Operation | None,
    rough: bool,
) -> Found:
    cost = like.operated.cost if like else system.peak_mw * 1e5
    unit = max(abs(cost) * situation.stage.present_worth, system.peak_mw * 1e3) / SCALE
    master = Master(system, [situation], Goal(), unit, stabilised=True)
    prices = like.tie_prices[None] if like else np.zeros((1, len(system.ties)))
    here = limits.without_workers()
    search = Decomposition(master, OperatingCosts(master, here, prices), limits, name)
    guess = even_guess(master, _usual_levels(like) if like else None)
    if rough:
        search.gap = ROUGH_GAP
        search.exactly(guess)
        error = 1 - cost * situation.stage.present_worth / unit / max(search.outcome.bound, 1e-9)
        if error > 2 * search.outcome.gap:
            return search.found()
        search.close(limits.mip_gap)
    else:
        search.exactly(guess)
    search.until_no_doubtful_slack()
    return search.found()


def _usual_levels(like: Operation) -> np.ndarray:
    """The mean of the levels that periods end with."""
    return np.mean([readings.level_mwh[:, -1] for readings in like.operated.readings], axis=0)


def _charged(system: System, found: Operation, prices: np.ndarray) -> np.ndarray:
    """By period, for an hour: its cost, less the worth of what it gives towards the ties."""
    worth = [prices @ readings.achieved for readings in found.operated.readings]
    return (found.operated.period_costs - worth) / system.hours.groupby("period").size().to_numpy()


def _tables(system: System, found: Operation) -> dict[str, pd.DataFrame]:
    operated, weight = found.operated, Sharing(system).weight
    readings = operated.readings
    hours = system.hours[["period", "time", "weight"]].assign(
        unserved_mw=np.concatenate([own.unserved_mw for own in readings]).round(4).clip(min=0),
        reserve_shortfall_mw=np.concatenate([own.reserve_shortfall_mw for own in readings])
        .round(4)
        .clip(min=0),
    )
    short = hours[["unserved_mw", "reserve_shortfall_mw"]]
    yearly = short.mul(hours["weight"], axis=0).groupby(hours["period"]).sum().add_suffix("h")
    series = system.order[["time", "hours"]].assign(
        operating_cost=operated.period_costs * weight,
        **dict(yearly.reset_index(drop=True).items()),
        level_missed_mwh=np.round([own.level_missed_mwh for own in readings], 4) * weight,
        emissions_t=[own.emissions_t for own in readings] * weight,
    )
    levels = np.hstack([own.level_mwh for own in readings]).round(3).clip(min=0)
    storage = tidy({"c": range(len(levels)), "time": system.hours["time"]}, level_mwh=levels)
    names = pd.DataFrame([c[:2] for c in system.carriers], columns=["kind", "name"], dtype="str")
    storage = pd.concat(
        [names.iloc[storage.pop("c").astype(int)].reset_index(drop=True), storage], axis=1
    )
    falling_short = (
        hours[short.any(axis=1)].drop(columns="period").rename_axis("position").reset_index()
    )
    return {"series": series, "series_hours": falling_short, "series_storage": storage}
