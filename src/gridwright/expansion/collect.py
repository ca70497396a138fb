"""Put the plans and their validations together as the result of a study."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.findings.describe import describe
from gridwright.expansion.pricing import discounted
from gridwright.expansion.problem import Problem
from gridwright.expansion.risk_studies import risk_summary
from gridwright.expansion.runs import Run, expected, validated
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.standard import adequacy_summary
from gridwright.expansion.tables import first_stages, run_tables
from gridwright.results.result import Result
from gridwright.scenarios.periods import period_tables
from gridwright.solve.solver import relative_gap

REPAIRED = "repaired"
_SLACKS = ["unserved_mwh", "reserve_shortfall_mwh", "renewable_shortfall_mwh", "excess_emissions_t"]


def collect(
    problem: Problem,
    settings: ExpansionSettings,
    runs: dict[str, Run],
    repaired: Result,
    stresses: list[Result],
    refinement: Result | None = None,
) -> Result:
    """`runs` may hold `convex` only as the start of `binary`; its bound is then used too."""
    bound = _best_bound(problem, runs, repaired)
    shown: dict[str, Run] = {name: runs[name] for name in settings.formulations}
    if mended := Run.unpacked(repaired):
        shown[REPAIRED] = mended
    parts = {
        name: run_tables(problem, run, settings.start_year or 0) for name, run in shown.items()
    }
    tables = {
        table: pd.concat(
            {name: own[table] for name, own in parts.items() if table in own}, names=["formulation"]
        )
        .reset_index(level=0)
        .reset_index(drop=True)
        for table in dict.fromkeys(table for own in parts.values() for table in own)
    }
    tables |= period_tables(problem.periods) | {"period_order": problem.periods["order"]}
    tables |= refinement.tables if refinement else {}
    plans = {
        name: _summary(problem, settings, run, parts[name], bound) for name, run in shown.items()
    }
    best = min(plans, key=lambda name: plans[name]["validated_objective"])
    summary: dict[str, Any] = {
        "best": {"formulation": best}
        | {
            key: plans[best][key]
            for key in ("validated_cost", "validated_objective", "certified_gap", "built")
        },
        "lower_bound": bound if np.isfinite(bound) else None,
        "formulations": plans,
    }
    if settings.uncertainty:
        tables |= problem.futures.tables()
    if settings.alternatives:
        ends = tables.setdefault(
            "alternatives",
            runs[settings.refined].plan["alternatives"].assign(formulation=settings.refined),
        )
        summary["alternatives"] = {
            name: dict(zip(own["end"] + "_mw", own["mw"], strict=True))
            for name, own in ends.groupby("technology")
        }
    if stresses:
        tables["stress"], summary["stress_test"] = _stress(
            settings.stressed, problem.periods, stresses
        )
    return describe(problem, settings, Result(summary, tables))


def _best_bound(problem: Problem, runs: dict[str, Run], repaired: Result) -> float:
    bounds = [run.plan.summary["lower_bound"] for run in runs.values()] + [
        repaired.summary.get("lower_bound")
    ]
    run = next(iter(runs.values()))
    whole = all(own.summary["bound_is_whole"] for own in run.validations)
    if whole and not problem.has_decisions and len(problem.futures.each) == 1:
        # With nothing to decide, what bounds the operation of this plan bounds the study.
        operating = pd.Series([own.summary["operating_cost_bound"] for own in run.validations])
        bounds.append(discounted(problem, run.plan["operating_cost"], operating))
    return max((known for known in bounds if known is not None), default=-np.inf)


def _summary(
    problem: Problem,
    settings: ExpansionSettings,
    run: Run,
    tables: dict[str, pd.DataFrame],
    bound: float,
) -> dict[str, Any]:
    stages, costs, mean = (
        tables["stages"],
        validated(problem, run),
        expected(tables["scenario_costs"]),
    )
    built, retired = first_stages(problem, tables["plan"])
    summary = run.plan.summary | {
        "validated_cost": costs.expected_cost,
        "validated_objective": costs.objective,
        "certified_gap": relative_gap(costs.objective, bound),
        "validation_gap": max(own.summary["gap"] for own in run.validations),
        "validation_s": sum(own.summary["solve_s"] for own in run.validations),
        **(stages["years"].set_axis(mean.index) @ mean[_SLACKS]),
        "built": built,
        "retired": retired,
        "capacity_mw": _by_technology(tables["capacity"], "capacity_mw", stages["stage"]),
        "generation_mwh": _by_technology(tables["generation"], "energy_mwh", stages["stage"]),
        "emissions_t": mean["emissions_t"].tolist(),
        "carbon_price": stages["carbon_price"].tolist(),
    }
    if settings.uncertainty:
        summary |= risk_summary(problem, run.plan)
    if settings.adequacy:
        summary["adequacy"] = adequacy_summary(run.plan, settings.adequacy.max_lolh)
    if summary["lower_bound"] in (None, -np.inf):
        summary["lower_bound"] = summary["gap"] = None
        summary["null_reason"] = "The time limit came before the solver had a lower bound."
    if not np.isfinite(bound):
        summary["certified_gap"] = None
    if run.series:
        series = tables["series_stages"]
        cost, picked = (
            discounted(problem, stages, series[c])
            for c in ("operating_cost", "picked_operating_cost")
        )
        summary["whole_series"] = {
            "cost": cost,
            "picked_cost": picked,
            "estimate_error": abs(cost - picked) / max(abs(cost), 1.0),
            **(stages["years"] @ series[_SLACKS]),
            "emissions_t": series["emissions_t"].tolist(),
            "hours": problem.periods.summary["series_hours"],
            "gap": series["gap"].max(),
            "status": "optimal" if (series["status"] == "optimal").all() else "time_limit",
            "solve_s": series["solve_s"].sum(),
        }
    return summary


def _by_technology(table: pd.DataFrame, column: str, stages: pd.Series) -> dict[str, list[float]]:
    sums = table.groupby(["stage", "technology"])[column].sum().unstack()
    return sums.reindex(stages).fillna(0.0).to_dict("list")


def _stress(
    stressed: tuple[str, int], periods: Result, parts: list[Result]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each window's figures are for a year made of that window, so that they compare."""
    windows = pd.concat(p["stress"] for p in parts if len(p["stress"]))
    windows = windows.sort_values("start", ignore_index=True).assign(tested_stage=stressed[1])
    planned = periods["hours"]["time"]
    length = windows["hours"]
    if pd.api.types.is_datetime64_any_dtype(planned):
        length = pd.to_timedelta(length, unit="h")
    spans = zip(windows["start"], windows["start"] + length, strict=True)
    windows["planned_on"] = [planned.between(a, b, inclusive="left").any() for a, b in spans]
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
