"""A plan that was found, written down with its costs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.expansion.handover import handover_tables
from gridwright.expansion.model.risk import Risk
from gridwright.expansion.plan_table import plan_table
from gridwright.expansion.planned_case import firm_mw, with_plan
from gridwright.expansion.problem import Problem
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.found import TOTALS, Found
from gridwright.expansion.system import EMISSIONS, RENEWABLES
from gridwright.results.result import Result
from gridwright.solve.solver import relative_gap

_BOUNDS = ["round", "upper_bound", "lower_bound", "seconds"]


class Costs(NamedTuple):
    """Each with investment, and discounted."""

    expected_cost: float
    cvar: float
    objective: float


def discounted(
    problem: Problem, stages: pd.DataFrame, operating_cost: pd.Series | np.ndarray
) -> float:
    """A plan's whole cost, given a year's operation in each of its `stages`."""
    yearly = (
        stages["investment_cost"] + stages["fixed_cost"] + stages["margin_cost"] + operating_cost
    )
    worth, once = np.array([(stage.present_worth, stage.discount) for stage in problem.stages]).T
    return float(worth @ yearly + once @ stages["closure_cost"])


def weighed(
    problem: Problem, stages: pd.DataFrame, scenarios: pd.DataFrame, risk: Risk | None = None
) -> Costs:
    """`scenarios` has each one's `probability` and `operating_cost`, stage by stage."""
    costs, probability = (
        scenarios[c].to_numpy().reshape(-1, len(stages)) for c in ("operating_cost", "probability")
    )
    measures = (risk or problem.goal.risk).measures(costs, probability[:, 0])
    return Costs(*(discounted(problem, stages, measure) for measure in measures))


def written_down(problem: Problem, situations: list[Situation], found: Found) -> Result:
    """Tables `plan`, `operating_cost` (by stage), `scenarios`, `bounds`, those of `handover`, and
    for `binary` `commitment`."""
    master = found.master
    plan = plan_table(master.system.assets, master.chosen(found.values), len(problem.stages))
    handed = handover_tables(found)
    scenarios = _scenario_table(situations, found, handed["budgets"])
    stages = _stage_table(problem, plan, scenarios, found)
    costs = weighed(problem, stages, scenarios, master.goal.risk)
    bound = min(found.lower_bound, costs.objective)
    summary = {
        "objective": costs.objective,
        "lower_bound": bound,
        "gap": relative_gap(costs.objective, bound),
        "status": found.status,
    }
    tables = {"plan": plan, "operating_cost": stages, "scenarios": scenarios, **handed}
    tables["bounds"] = pd.DataFrame(found.history, columns=_BOUNDS, dtype=float)
    if found.commitment is not None:
        tables["commitment"] = found.commitment
    return Result(summary, tables)


def _scenario_table(
    situations: list[Situation], found: Found, budgets: pd.DataFrame
) -> pd.DataFrame:
    ties = [tie.name for tie in found.master.system.ties]
    labels = pd.DataFrame(
        [(x.future, x.stage.number, x.probability) for x in situations],
        columns=["scenario", "stage", "probability"],
    )
    totals = pd.DataFrame(found.totals, columns=TOTALS + ties)
    owed = (
        budgets[budgets["tie"] == EMISSIONS].groupby(["stage", "future"])["budget"].sum().to_dict()
    )
    allowed = [
        -owed.get((x.stage.number, x.future), owed.get((x.stage.number, x.group), -np.inf))
        for x in situations
    ]
    short = {
        "unserved_mwh": totals["unserved_mwh"],
        "reserve_shortfall_mwh": totals["reserve_shortfall_mwh"],
        "renewable_shortfall_mwh": -totals.get(RENEWABLES, 0 * totals["emissions_t"]),
        "excess_emissions_t": totals["emissions_t"] - allowed,
    }
    return labels.join(totals[["operating_cost", "emissions_t"]]).join(
        pd.DataFrame(short).clip(lower=0).round(2)
    )


def _stage_table(
    problem: Problem, plan: pd.DataFrame, scenarios: pd.DataFrame, found: Found
) -> pd.DataFrame:
    master, numbers = found.master, [stage.number for stage in problem.stages]
    paid = plan.groupby("stage")[["annual_cost", "fixed_cost", "closure_cost"]].sum()
    table = paid.reindex(numbers, fill_value=0.0).rename(columns={"annual_cost": "investment_cost"})
    firm = np.array([firm_mw(with_plan(problem.case, plan, number)) for number in numbers])
    needed = np.array(master.goal.firm_mw or 0 * firm)
    short = (needed - firm).clip(min=0)
    short *= short > 1e-6
    prices = (
        np.zeros(len(master.situations))
        if master.emission_tie is None
        else found.tie_prices[:, master.emission_tie]
    )
    return table.reset_index().assign(
        firm_mw=firm,
        firm_needed_mw=needed,
        margin_shortfall_mw=short,
        margin_cost=short * problem.requirements.capacity_penalty,
        planned_operating_cost=(scenarios["probability"] * scenarios["operating_cost"])
        .to_numpy()
        .reshape(-1, len(numbers))
        .sum(axis=0),
        carbon_price=(prices * [x.probability for x in master.situations])
        .reshape(-1, len(numbers))
        .sum(axis=0)
        + 0.0,
    )
