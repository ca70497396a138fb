"""What weighing many futures buys: the frontier, fresh draws, and the worth of planning for them.

All are priced with relaxed commitment, so that no gap of validation swamps their differences.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gridwright.expansion.pricing import discounted, weighed, written_down
from gridwright.expansion.problem import Problem
from gridwright.expansion.situations import mean_of
from gridwright.expansion.solve.found import Found
from gridwright.expansion.solve.planner import Planner
from gridwright.expansion.uncertainty_settings import Uncertainty
from gridwright.results.result import Result

FORESIGHT_UP_TO = 12  # scenarios


def scenarios_to_validate(problem: Problem, plan: Result) -> list[str]:
    """The likeliest, the dearest, then by weight."""
    names, worth = (
        [future.name for future in problem.futures.each],
        [stage.present_worth for stage in problem.stages],
    )
    dearest = names[
        (plan["scenarios"]["operating_cost"].to_numpy().reshape(len(names), -1) @ worth).argmax()
    ]
    return list(dict.fromkeys([names[0], dearest, *names]))[: problem.validated]


def add_risk_studies(
    problem: Problem, planner: Planner, found: Found, plan: Result, asked: Uncertainty
) -> None:
    """Tables `frontier`, `frontier_plans`, `other_plans` and `fresh_samples`."""
    goal, weights = found.master.goal, asked.risk_weights
    relaxed = planner.system.formulation != "binary"  # whole commitments make each plan too dear
    plans = {weights[0]: plan}
    if problem.futures.fuels and asked.replicates and relaxed:
        plan.tables["fresh_samples"] = _fresh_samples(
            problem, planner, found, plan, asked.replicates
        )
    for weight in dict.fromkeys([*weights[1:], 0.0]) if relaxed else ():
        if weight not in plans:
            other = planner.solve(replace(goal, risk=goal.risk._replace(weight=weight)))
            plans[weight] = written_down(problem, planner.situations, other)
    points = [
        {
            "risk_weight": weight,
            **weighed(
                problem, own["operating_cost"], own["scenarios"], goal.risk._replace(weight=weight)
            )._asdict(),
        }
        | {key: own.summary[key] for key in ("gap", "status")}
        for weight, own in plans.items()
    ]
    built = {
        weight: own["plan"][["stage", "kind", "name", "new_mw"]] for weight, own in plans.items()
    }
    others = {"this": plan.summary["objective"]}
    if relaxed:
        mean = planner.alone(mean_of(planner.situations), goal)
        held = planner.solve(replace(goal, held=mean.master.chosen(mean.values)))
        others["mean"] = written_down(problem, planner.situations, held).summary["objective"]
        if asked.perfect_information or len(problem.futures.each) <= FORESIGHT_UP_TO:
            others["foresight"] = _with_foresight(problem, planner, found)
    plan.tables |= {
        "frontier": pd.DataFrame(points),
        "frontier_plans": pd.concat(built, names=["risk_weight"]).reset_index(level=0),
        "other_plans": pd.DataFrame({"plan": list(others), "objective": list(others.values())}),
    }


def risk_summary(problem: Problem, plan: Result) -> dict[str, Any]:
    """Within the gaps a value can come out below zero, and is then 0."""
    others = plan.tables.get("other_plans", pd.DataFrame(columns=["plan", "objective"]))
    costs = dict(zip(others["plan"], others["objective"], strict=True))
    point = weighed(problem, plan["operating_cost"], plan["scenarios"])._asdict()
    values = {
        "value_of_stochastic_solution": costs.get("mean", np.nan) - point["objective"],
        "value_of_perfect_information": point["objective"] - costs.get("foresight", np.nan),
    }
    summary: dict[str, Any] = {key: float(point[key]) for key in ("expected_cost", "cvar")}
    summary |= {
        key: None if np.isnan(value) else max(float(value), 0.0) for key, value in values.items()
    }
    if None in summary.values():
        summary["null_reason"] = (
            f"Perfect information is valued for up to {FORESIGHT_UP_TO} scenarios, or on request; "
            "and neither value for a binary or repaired plan."
        )
    samples = plan.tables.get("fresh_samples", pd.DataFrame())
    for key in ("expected_cost", "cvar") if len(samples) else ():
        half = stdtrit(len(samples) - 1, 0.975) * samples[key].sem()
        summary |= {
            f"fresh_{key}{end}": samples[key].mean() + by
            for end, by in (("", 0), ("_low", -half), ("_high", half))
        }
    return summary


def _fresh_samples(
    problem: Problem, planner: Planner, found: Found, plan: Result, count: int
) -> pd.DataFrame:
    """Where draws have levels or budgets of their own, fresh ones keep those of the first."""
    master, stages, factors = found.master, len(problem.stages), problem.futures.factors(fresh=True)
    firsts: dict[tuple[str, int], int] = {}
    for s, x in enumerate(master.situations):
        firsts.setdefault((x.group, x.stage.number), s)
    tolerance = planner.settings.mip_gap * abs(plan.summary["objective"]) / master.worth.sum()
    fuels = list(planner.situations[0].drawn)
    asked = {s: factors[:, number - 1] for (_, number), s in firsts.items()}
    swept = planner.operation(found).at_factors(
        master, found.values, max(tolerance, 1e-6), fuels, asked
    )
    costs = np.array([own.totals[:, 0] for own in swept]).reshape(
        -1, stages, count, len(factors) // count
    )
    likely = (
        pd.Series([f.probability for f in problem.futures.each])
        .groupby([f.group for f in problem.futures.each], sort=False)
        .first()
    )
    probability, rows = np.repeat(likely.to_numpy(), costs.shape[-1]), []
    for sample in np.moveaxis(costs, 2, 0):
        mean, tail, _ = master.goal.risk.measures(
            sample.transpose(0, 2, 1).reshape(-1, stages), probability
        )
        rows.append([discounted(problem, plan["operating_cost"], own) for own in (mean, tail)])
    return pd.DataFrame(rows, columns=["expected_cost", "cvar"])


def _with_foresight(problem: Problem, planner: Planner, found: Found) -> float:
    """The objective if each future had the plan that is best for it alone."""
    stages, goal, yearly = len(problem.stages), found.master.goal, []
    worth, once = np.array([(stage.present_worth, stage.discount) for stage in problem.stages]).T
    for first in range(0, len(planner.situations), stages):
        own = planner.alone(planner.situations[first : first + stages], goal)
        paid = written_down(problem, own.master.situations, own)["operating_cost"]
        running = paid[
            ["investment_cost", "fixed_cost", "margin_cost", "planned_operating_cost"]
        ].sum(axis=1)
        yearly.append(running + paid["closure_cost"] * once / worth)
    probability = np.array([future.probability for future in problem.futures.each])
    return float(worth @ goal.risk.measures(np.array(yearly), probability)[2])
