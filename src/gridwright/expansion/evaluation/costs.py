"""A solution written down as a plan, with its costs."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.tables.constraints import STAGE
from gridwright.expansion.evaluation.limit_prices import limit_prices
from gridwright.expansion.evaluation.limits import paid_for, planned_values, stage_rows
from gridwright.expansion.evaluation.targets import target_tables
from gridwright.expansion.methods.solution import PlanSolution, split_totals
from gridwright.expansion.problem.goal import Risk
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import firm_mw, with_plan
from gridwright.expansion.summary import PLAN_COSTS, SLACKS, Plan
from gridwright.operation.limits.annual import reported
from gridwright.operation.year import OperatingYear
from gridwright.solve.status import money_gap

_BOUNDS = ["round", "upper_bound", "lower_bound", "seconds"]


class Costs(NamedTuple):
    """Each with investment, and discounted."""

    expected_cost: float
    cvar: float
    objective: float


def discounted(problem: Problem, stages: pd.DataFrame, operating_cost: Any) -> float:
    """A plan's total cost, given a year's operation in each of its `stages`."""
    yearly = stages[PLAN_COSTS].sum(axis=1) + operating_cost
    worth, once = np.array([(stage.present_worth, stage.discount) for stage in problem.stages]).T
    return float(worth @ yearly + once @ stages["closure_cost"])


def weighed(
    problem: Problem, stages: pd.DataFrame, years: pd.DataFrame, risk: Risk | None = None
) -> Costs:
    columns = (years[column] for column in ("operating_cost", "probability", "stage"))
    return Costs(
        *(discounted(problem, stages, x) for x in (risk or problem.goal.risk).measures(*columns))
    )


def expected(years: pd.DataFrame) -> pd.DataFrame:
    """By stage: the mean of each figure."""
    figures = years.set_index("stage").select_dtypes(float)
    return figures.mul(figures.pop("probability"), axis=0).groupby("stage").sum()


def written_down(problem: Problem, years: list[OperatingYear], solution: PlanSolution) -> Plan:
    """Tables `plan`, `operating_cost` (by stage), `scenarios`, `limit_values`, `limit_prices`,
    `bounds`, those of `targets`, and for `binary` `commitment`. The planning loop fills in how it
    was solved."""
    tables = {"plan": solution.master.plan(solution.values), **target_tables(solution)}
    tables["scenarios"] = scenarios = _year_table(years, solution, tables["budgets"])
    tables["operating_cost"] = stages = _stage_table(problem, tables["plan"], scenarios, solution)
    tables["limit_values"] = planned_values(problem, years, solution, tables["plan"])
    tables["limit_prices"] = limit_prices(problem, solution)
    tables["bounds"] = pd.DataFrame(solution.history, columns=_BOUNDS, dtype=float)
    if solution.commitment is not None:
        tables["commitment"] = solution.commitment
    cost = weighed(problem, stages, scenarios, solution.master.goal.risk).objective
    bound = min(solution.lower_bound, cost)
    summary: Any = {"objective": cost, "lower_bound": bound, "gap": money_gap(cost, bound)}
    return Plan(summary | {"status": solution.status}, tables)


def _year_table(
    years: list[OperatingYear], solution: PlanSolution, budgets: pd.DataFrame
) -> pd.DataFrame:
    limits, (figures, use, _) = solution.master.system.limits, split_totals(solution.totals)
    allowed = budgets.groupby(["stage", "scenario", "limit"])["budget"].sum().to_dict()
    solved = {year.scenario for year in solution.master.years}
    keys = [(x.stage.number, x.scenario if x.scenario in solved else x.group) for x in years]
    missed = [
        use[:, i] - [allowed[*key, limit.name] for key in keys] for i, limit in enumerate(limits)
    ]
    short = figures.assign(**reported(limits, "missed", missed)).reindex(
        columns=SLACKS, fill_value=0.0
    )
    labels = [(year.scenario, year.stage.number, year.probability) for year in years]
    table = pd.DataFrame(labels, columns=["scenario", "stage", "probability"])
    return table.join([figures[["operating_cost", "emissions_t"]], short.clip(lower=0).round(2)])


def _stage_table(
    problem: Problem, plan: pd.DataFrame, years: pd.DataFrame, solution: PlanSolution
) -> pd.DataFrame:
    master, numbers = solution.master, [stage.number for stage in problem.stages]
    paid = plan.groupby("stage")[["annual_cost", "fixed_cost", "closure_cost"]].sum()
    table = paid.reindex(numbers, fill_value=0.0).rename(columns={"annual_cost": "investment_cost"})
    firm = np.array([firm_mw(with_plan(problem.case, plan, number)) for number in numbers])
    needed = np.array(master.goal.firm_mw or 0 * firm)
    short = (needed - firm) * (needed - firm > 1e-6) + 0.0
    for need in master.goal.firm_needs:
        if len(need.zones) == len(problem.case.zones):
            needed[need.stage - 1] = max(needed[need.stage - 1], need.mw)
    prices = pd.DataFrame(
        [(x.stage.number, x.probability) for x in master.years], columns=["stage", "probability"]
    )
    prices = prices.assign(
        **{"carbon_price": 0.0} | reported(master.system.limits, "price", solution.limit_prices.T)
    )
    table = table.assign(firm_mw=firm, firm_needed_mw=needed, margin_shortfall_mw=short)
    table["margin_cost"] = short * master.goal.firm_penalty
    table["constraint_cost"] = [paid_for(stage_rows(problem, plan, y), STAGE) for y in numbers]
    table["planned_operating_cost"] = expected(years)["operating_cost"]
    return table.join(expected(prices) + 0.0).reset_index()
