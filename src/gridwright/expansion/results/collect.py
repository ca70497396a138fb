"""Put the plans and their validations together as the result of a study."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.series import hours
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.expansion.evaluation.adequacy import FIGURES
from gridwright.expansion.evaluation.costs import discounted, expected
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.results.findings.describe import describe
from gridwright.expansion.results.limits import constraint_summary
from gridwright.expansion.results.money import money_summary
from gridwright.expansion.results.tables import first_stages, run_tables
from gridwright.expansion.studies.frontier import risk_summary
from gridwright.expansion.summary import SLACKS, Plan, Study, StudySummary, Validated
from gridwright.results.result import Result, stack
from gridwright.scenarios.periods import period_tables
from gridwright.solve.status import gravest, money_gap

REPAIRED = "repaired"


def collect(
    problem: Problem,
    runs: dict[str, Run],
    repaired: Result,
    stresses: list[Result],
    refinement: Result | None = None,
) -> Result:
    """`runs` may hold `convex` only as the start of `binary`; its bound is then used too."""
    bound = _best_bound(runs, repaired)
    shown = {str(n): runs[n] for n in problem.settings.formulations}
    if mended := Run.unpacked(problem, repaired):
        shown[REPAIRED] = mended
    failed = {
        k: why for x in runs.values() for k, why in x.plan.summary.pop("failed_parts", {}).items()
    }
    problem = replace(problem, settings=(settings := problem.settings.without(failed)))
    parts: dict[str, Result] = {name: Result({}, run_tables(run)) for name, run in shown.items()}
    tables = {
        table: stack(
            {name: x for name, x in parts.items() if table in x.tables}, table, "formulation"
        )
        for table in dict.fromkeys(table for part in parts.values() for table in part.tables)
    }
    tables |= period_tables(problem.periods) | {"period_order": problem.periods["order"]}
    tables |= refinement.tables if refinement else {}
    plans = {name: _summary(problem, run, parts[name], bound) for name, run in shown.items()}
    name = min(plans, key=lambda name: plans[name]["validated_objective"])
    best: Any = {"formulation": name} | {key: plans[name][key] for key in Validated.__annotations__}
    summary = StudySummary(
        best=best, lower_bound=bound if np.isfinite(bound) else None, formulations=plans
    )
    if failed:
        summary["failed_parts"] = failed
    if settings.uncertainty and settings.uncertainty.series_scenario:
        summary["series_scenario"] = problem.series_scenario
    if settings.uncertainty:
        tables |= problem.scenarios.tables()
    if settings.alternatives:
        ends = runs[settings.refined].plan["alternatives"].assign(formulation=settings.refined)
        summary["alternatives"] = {
            name: dict(zip(rows["end"] + "_mw", rows["mw"], strict=True))
            for name, rows in tables.setdefault("alternatives", ends).groupby("technology")
        }
    if stresses:
        tables["stress"], summary["stress_test"] = _stress(problem, stresses)
    return describe(problem, Study(summary, tables))


def _best_bound(runs: dict[str, Run], repaired: Result) -> float:
    bounds = [
        *(x.plan.summary["lower_bound"] for x in runs.values()),
        repaired.summary.get("lower_bound"),
    ]
    run = next(iter(runs.values()))
    problem, validations = run.problem, [x.summary for x in run.validations]
    sure = not problem.has_decisions and len(problem.scenarios.each) == 1
    if sure and all(x["bound_is_global"] for x in validations):
        # With nothing to decide, what bounds the operation of this plan bounds the study.
        operating = [x["operating_cost_bound"] for x in validations]
        bounds.append(discounted(problem, run.plan["operating_cost"], operating))
    return max((known for known in bounds if known is not None), default=-np.inf)


def _summary(problem: Problem, run: Run, tables: Result, bound: float) -> Any:
    settings, stages, costs = problem.settings, tables["stages"], run.validated_costs()
    mean = expected(tables["scenario_costs"])
    (built, retired) = first_stages(problem, tables["plan"])
    summary: dict[str, Any] = {
        **run.plan.summary,
        "validated_cost": costs.expected_cost,
        "validated_objective": costs.objective,
        "certified_gap": money_gap(costs.objective, bound) if np.isfinite(bound) else None,
        "validation_gap": max(x.summary["gap"] for x in run.validations),
        "validation_s": sum(x.summary["solve_s"] for x in run.validations),
        **(mean[SLACKS].T @ settings.stages),
        "built": built,
        "retired": retired,
        "capacity_mw": _by_technology(tables["capacity"], "capacity_mw", stages["stage"]),
        "generation_mwh": _by_technology(tables["generation"], "energy_mwh", stages["stage"]),
        "emissions_t": mean["emissions_t"].tolist(),
        "carbon_price": stages["carbon_price"].tolist(),
        **money_summary(run, tables),
    }
    if problem.constraints:
        summary["constraints"] = constraint_summary(tables["limits"])
    if "reserves" in tables.tables:
        summary["reserves"] = _reserves(tables["reserves"].merge(problem.periods["hours"]))
    if problem.goal.firm_mw:
        summary["default_credits"] = problem.credits
    if settings.uncertainty:
        summary |= risk_summary(problem, run.plan)
    if settings.adequacy:
        summary["adequacy"] = _adequacy(run.plan, settings.adequacy.max_lolh)
    if summary["lower_bound"] in (None, -np.inf):
        summary["lower_bound"] = summary["gap"] = None
        summary["null_reason"] = "A limit came before the solver had a lower bound."
    if run.full_years:
        series = tables["series_stages"]
        cost, picked = (
            discounted(problem, stages, series[f"{x}operating_cost"]) for x in ("", "picked_")
        )
        summary["whole_series"] = {
            "cost": cost,
            "picked_cost": picked,
            "estimate_error": abs(cost - picked) / max(abs(cost), 1.0),
            **(stages["years"] @ series[SLACKS]),
            "emissions_t": series["emissions_t"].tolist(),
            "hours": problem.periods.summary["series_hours"],
            "gap": series["gap"].max(),
            "status": gravest(series["status"]),
            "solve_s": series["solve_s"].sum(),
            **series[["method", "method_reason"]].iloc[-1],
        }
    return summary


def _reserves(hours: pd.DataFrame) -> dict[str, dict[str, list[float]]]:
    """By product: a year's figures in each stage. Every hour counts alike in the price."""
    yearly = hours[["price", "shortfall_mw"]].mul(hours["weight"], axis=0)
    return {
        name: {
            "average_price": (rows["price"] / HOURS_PER_YEAR).tolist(),
            "shortfall_mwh": rows["shortfall_mw"].round(6).tolist(),
        }
        for name, rows in yearly.groupby([hours["reserve"], hours["stage"]])
        .sum()
        .groupby("reserve")
    }


def _adequacy(plan: Plan, max_lolh: float | None) -> dict[str, Any]:
    """Lists by stage; and with a standard, whether it is met and what that has cost."""
    table, first = plan["adequacy"], plan["adequacy_rounds"]["objective"].iloc[0]
    summary: dict[str, Any] = {key: table[key].tolist() for key in (*FIGURES, "years")}
    summary["lolh_upper_bound"] = [None if np.isnan(x) else x for x in table["lolh_upper_bound"]]
    if max_lolh is not None:
        met = bool((table["lolh"] <= max_lolh).all())
        cost = max(plan.summary["objective"] - first, 0.0)
        summary |= {"max_lolh": max_lolh, "met": met, "cost": cost}
    return summary


def _by_technology(table: pd.DataFrame, column: str, stages: pd.Series) -> dict[str, list[float]]:
    sums = table.groupby(["stage", "technology"])[column].sum().unstack()
    return sums.reindex(stages).fillna(0.0).to_dict("list")


def _stress(problem: Problem, parts: list[Result]) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each window's figures are for a year made of that window, so that they compare."""
    stressed, series = problem.settings.stressed, hours(problem.case)
    windows = pd.concat(p["stress"] for p in parts if len(p["stress"]))
    windows = windows.sort_values("start", ignore_index=True).assign(tested_stage=stressed[1])
    planned = series.isin(problem.periods["hours"]["time"])
    spans = zip(series.get_indexer(windows["start"]), windows["hours"], strict=True)
    windows["planned_on"] = [planned[first : first + length].any() for first, length in spans]
    share = windows["hours"] / windows["hours"].sum()
    summary: dict[str, Any] = dict(zip(("formulation", "stage"), stressed, strict=True))
    summary |= {"windows": len(windows), "largest_gap": windows["gap"].max()}
    summary["windows_with_unserved"] = int((windows["unserved_mwh"] > 1e-3).sum())
    for column in ("operating_cost", "unserved_mwh", "reserve_shortfall_mwh"):
        spread = windows[column].quantile([0, 0.05, 0.5, 0.95, 1])
        summary[column] = {"mean": share @ windows[column]} | dict(
            zip(("min", "p05", "median", "p95", "max"), spread, strict=True)
        )
    return windows, summary
