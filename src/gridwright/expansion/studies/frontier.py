"""What weighing many scenarios buys: the frontier, fresh draws, the value of the stochastic
solution (VSS) and that of perfect information (EVPI).

All are priced with relaxed commitment, so that no gap of validation swamps their differences.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gridwright.expansion.evaluation.costs import discounted, weighed, written_down
from gridwright.expansion.methods.planner import Planner
from gridwright.expansion.planning.loop import Trial
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.years import by_group, mean_of
from gridwright.expansion.summary import PLAN_COSTS, Plan
from gridwright.results.result import Result

FORESIGHT_UP_TO = 12  # scenarios


def risk_studies(planner: Planner, trial: Trial) -> Result:
    """Tables `frontier`, `frontier_plans`, `other_plans` and `fresh_samples`."""
    problem, goal, asked = trial.problem, trial.problem.goal, trial.problem.settings.uncertainty
    assert asked
    plans, tables = {asked.risk_weights[0]: trial.plan}, {}
    others = {"this": trial.plan.summary["objective"]}

    def solved(**changes: Any) -> Plan:
        return written_down(problem, planner.years, planner.solve(replace(goal, **changes)))

    if problem.formulation != "binary":  # integer commitment makes each plan too dear
        if problem.scenarios.fuels and asked.replicates:
            tables["fresh_samples"] = _fresh_samples(planner, trial, asked.replicates)
        for weight in (*asked.risk_weights[1:], 0.0):
            plans[weight] = plans.get(weight) or solved(risk=goal.risk._replace(weight=weight))
        mean = planner.alone(mean_of(planner.years), goal)
        others["mean"] = solved(held=mean.master.plan(mean.values)).summary["objective"]
        if asked.perfect_information or len(problem.scenarios.each) <= FORESIGHT_UP_TO:
            others["foresight"] = _with_foresight(problem, planner)
    points = [
        {"risk_weight": weight}
        | weighed(
            problem, x["operating_cost"], x["scenarios"], goal.risk._replace(weight=weight)
        )._asdict()
        | {"gap": x.summary["gap"], "status": x.summary["status"]}
        for weight, x in plans.items()
    ]
    built = {weight: x["plan"][["stage", "kind", "name", "new_mw"]] for weight, x in plans.items()}
    tables["frontier"] = pd.DataFrame(points)
    tables["frontier_plans"] = pd.concat(built, names=["risk_weight"]).reset_index(level=0)
    tables["other_plans"] = pd.DataFrame(others.items(), columns=["plan", "objective"])
    return Result({}, tables)


def risk_summary(problem: Problem, plan: Plan) -> dict[str, Any]:
    """Within the gaps a value can come out below zero, and is then 0."""
    others = dict(plan["other_plans"].to_numpy()) if "other_plans" in plan.tables else {}
    costs = weighed(problem, plan["operating_cost"], plan["scenarios"])
    values = {
        "value_of_stochastic_solution": others.get("mean", np.nan) - costs.objective,
        "value_of_perfect_information": costs.objective - others.get("foresight", np.nan),
    }
    summary: dict[str, Any] = {"expected_cost": costs.expected_cost, "cvar": costs.cvar}
    summary |= {key: None if np.isnan(x) else max(float(x), 0.0) for key, x in values.items()}
    if None in summary.values():
        summary["null_reason"] = (
            f"Perfect information is valued for up to {FORESIGHT_UP_TO} scenarios, or on request; "
            "and neither value for a binary or repaired plan, or where the frontier failed."
        )
    for key, samples in plan.tables.get("fresh_samples", pd.DataFrame()).items():
        half = stdtrit(len(samples) - 1, 0.975) * samples.sem()
        ends = ("", 0), ("_low", -half), ("_high", half)
        summary |= {f"fresh_{key}{end}": samples.mean() + by for end, by in ends}
    return summary


def _fresh_samples(planner: Planner, trial: Trial, count: int) -> pd.DataFrame:
    """Where draws have levels or budgets of their own, fresh ones keep those of the first."""
    problem, solution = trial.problem, trial.solution
    assert solution
    master, factors = solution.master, problem.scenarios.factors(fresh=True)
    groups, members = by_group(master.years)
    asked = {at[0]: factors[:, x.stage.number - 1] for x, at in zip(groups, members, strict=True)}
    tolerance = planner.settings.mip_gap * abs(trial.plan.summary["objective"]) / master.worth.sum()
    swept = planner.operation(solution).at_factors(
        master, solution.values, max(tolerance, 1e-6), list(planner.years[0].drawn), asked
    )
    draws, rows = len(factors) // count, []
    probability, stage = np.repeat(
        [(x.probability / draws, x.stage.number) for x in groups], draws, 0
    ).T
    for costs in np.hsplit(np.array([group.totals[:, 0] for group in swept]), count):
        measures = master.goal.risk.measures(costs.ravel(), probability, stage)[:2]
        rows.append([discounted(problem, trial.plan["operating_cost"], x) for x in measures])
    return pd.DataFrame(rows, columns=["expected_cost", "cvar"])


def _with_foresight(problem: Problem, planner: Planner) -> float:
    """The objective if each scenario had the plan that is best for it alone."""
    worth, once = np.array([(stage.present_worth, stage.discount) for stage in problem.stages]).T
    rows = []
    for scenario in problem.scenarios.each:
        best = planner.alone(
            [x for x in planner.years if x.scenario == scenario.name], problem.goal
        )
        paid = written_down(problem, best.master.years, best)["operating_cost"]
        running = paid[[*PLAN_COSTS, "planned_operating_cost"]]
        cost = running.sum(axis=1) + paid["closure_cost"] * once / worth
        rows += [(x, scenario.probability, y) for x, y in zip(cost, paid["stage"], strict=True)]
    return float(worth @ problem.goal.risk.measures(*np.transpose(rows))[2])
