"""The value of each limit under a plan: the planner's own constraints, and those of the settings.

A row has the `lowest` and `highest` value, which differ only for an hourly constraint.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.tables.constraints import HOUR, STAGE, YEAR
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.expansion.methods.solution import PlanSolution, split_totals
from gridwright.expansion.model.subproblem import Readings
from gridwright.expansion.problem.constraints import Constraint
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.system import System
from gridwright.expansion.settings import in_stage
from gridwright.operation.year import OperatingYear

OWN = "constraint"  # the `kind` of the planner's own; that of the others is their setting
_TEXT = ["kind", "constraint", "holds"]
_FIGURES = ["min", "max", "lowest", "highest", "missed", "penalty", "penalty_cost"]


def limit_table(rows: list[dict[str, Any]], **keys: type) -> pd.DataFrame:
    types = keys | dict.fromkeys(_TEXT, "str") | dict.fromkeys(_FIGURES, float)
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def constraint_row(
    constraint: Constraint, stage: int, values: Any, weight: Any = 1.0
) -> dict[str, Any]:
    """`values` is one number, or one for each hour with its `weight`."""
    least, most, penalty = (
        x[stage - 1] for x in (constraint.least, constraint.most, constraint.penalty)
    )
    missed = np.fmax(np.fmax(least - values, values - most), 0.0)
    worst = np.max(missed) * (np.max(missed) > constraint.dust)
    return {
        "kind": OWN,
        "constraint": constraint.name,
        "holds": constraint.span,
        "min": least,
        "max": most,
        "lowest": np.min(values) + 0.0,
        "highest": np.max(values) + 0.0,
        "missed": worst,
        "penalty": penalty,
        # Operation has paid for a solver's dust too.
        "penalty_cost": penalty * (worst if constraint.span == STAGE else np.sum(weight * missed)),
    }


def stage_rows(problem: Problem, plan: pd.DataFrame, stage: int) -> list[dict[str, Any]]:
    of_stages = (x for x in problem.constraints if x.span == STAGE)
    return [constraint_row(x, stage, x.stage_terms.value(plan, stage)) for x in of_stages]


def operated_rows(
    problem: Problem, system: System, stage: int, use: np.ndarray, readings: Sequence[Readings]
) -> list[dict[str, Any]]:
    """Of the yearly and hourly constraints that `system` has. `use` is a year's, by annual limit,
    and the `readings` cover the system's hours in order."""
    excess = dict(zip((limit.name for limit in system.limits), use, strict=True))
    if system.hourly_limits:
        by_hour = np.hstack([x.excess for x in readings])
        excess |= zip((limit.name for limit in system.hourly_limits), by_hour, strict=True)
    rows, weight = [], system.hours["weight"].to_numpy()
    for constraint in problem.constraints:
        side = min(constraint.sides, key=lambda side: side.most[stage - 1])  # one that is on
        if constraint.span != STAGE and side.name in excess:
            values = side.value(excess[side.name], stage)
            rows.append(
                constraint_row(
                    constraint, stage, values, weight if constraint.span == HOUR else 1.0
                )
            )
    return rows


def paid_for(rows: list[dict[str, Any]], span: str) -> float:
    return float(sum(row["penalty_cost"] for row in rows if row["holds"] == span))


def planned_values(
    problem: Problem, years: list[OperatingYear], solution: PlanSolution, plan: pd.DataFrame
) -> pd.DataFrame:
    """Of the planner's own constraints in every scenario. Fuel draws that share their LPs have the
    hours of the first."""
    rows, system = [], solution.master.system
    if problem.constraints:
        solved = zip(solution.master.years, solution.operated, strict=True)
        hours = {(x.node, x.scenario): operated.readings for x, operated in solved}
        of_plan = {y.number: stage_rows(problem, plan, y.number) for y in problem.stages}
        for year, use in zip(years, split_totals(solution.totals)[1], strict=True):
            y = year.stage.number
            readings = hours.get((year.node, year.scenario)) or hours[year.node, year.group]
            found = of_plan[y] + operated_rows(problem, system, y, use, readings)
            rows += [row | {"stage": y, "scenario": year.scenario} for row in found]
    return limit_table(rows, stage=int, scenario=str)


def policy_rows(
    problem: Problem, system: System, year: OperatingYear, dispatch: pd.DataFrame, totals: dict
) -> list[dict[str, Any]]:
    """Of the cap, the share and the capacity factors, in a validated year."""
    asked, y, units, rows = problem.settings, year.stage.number, system.case["generators"], []
    if not system.limits:
        return []
    timed = dispatch.merge(system.hours[["period", "hour", "weight"]])
    energy = (timed["output_mw"] * timed["weight"]).groupby(timed["generator"]).sum()
    units = units.assign(mwh=energy).fillna({"mwh": 0.0})
    if asked.emission_cap_t is not None:
        most = in_stage(asked.emission_cap_t, y, np.nan)
        row = "emission cap", totals["emissions_t"], asked.emission_penalty
        rows.append(setting_row("emission_cap_t", *row, most=most))
    if asked.renewable_share is not None:
        load = system.hours["weight"] @ system.setup.places.demand_mw(year).clip(min=0).sum(axis=1)
        basis = load if asked.renewable_basis == "demand" else units["mwh"].sum()
        counted = basis - units.loc[~units["renewable"], "mwh"].sum()
        least = in_stage(asked.renewable_share, y, 0.0) * basis
        row = "renewable share", counted, asked.renewable_penalty
        rows.append(setting_row("renewable_share", *row, least=least))
    for name, plant in units.query("max_capacity_factor < 1").groupby("plant"):
        most = HOURS_PER_YEAR * plant["max_capacity_factor"] @ plant["capacity_mw"]
        row = f"energy of {name}", plant["mwh"].sum(), problem.requirements.level_penalty
        rows.append(setting_row("max_capacity_factor", *row, most=most))
    return rows


def setting_row(
    kind: str,
    name: str,
    value: float,
    penalty: float,
    least: float = np.nan,
    most: float = np.nan,
    holds: str = YEAR,
) -> dict[str, Any]:
    missed = np.nanmax([least - value, value - most, 0.0])
    missed *= missed > 1e-7 * abs(value) + 1e-3
    return {
        "kind": kind,
        "constraint": name,
        "holds": holds,
        "min": least,
        "max": most,
        "lowest": value,
        "highest": value,
        "missed": missed,
        "penalty": penalty,
        "penalty_cost": penalty * missed,
    }
