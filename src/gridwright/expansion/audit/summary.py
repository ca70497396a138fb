"""Audit the figures of the summary against the audited years of each plan."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.audit.constraints import check_limit_tables
from gridwright.expansion.audit.network import check_transport_plan
from gridwright.expansion.audit.studies import (
    check_adequacy,
    check_alternatives,
    check_risk,
    measures,
    tables_of,
)
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.summary import PLAN_COSTS, SLACKS
from gridwright.results.audit import Audit
from gridwright.results.result import Result

# Clocks, and what only a solver can prove. A bound is checked to lie below every validated cost.
NOT_AUDITABLE = ["solve_s", "validation_s", "lower_bound", "carbon_price"]


def check_summary(
    checks: Audit, settings: ExpansionSettings, result: Result, audited: dict[str, pd.DataFrame]
) -> None:
    checks.not_auditable += NOT_AUDITABLE
    plans, best = result.summary["formulations"], result.summary["best"]
    bounds = [plan["lower_bound"] for plan in plans.values()] + [result.summary["lower_bound"]]
    bound = max((known for known in bounds if known is not None), default=-np.inf)
    for name, years in audited.items():
        stated = plans[name]
        check_transport_plan(checks, stated)
        tables = tables_of(result, name)
        check_limit_tables(checks, stated, tables["limits"], tables["limits_by_scenario"])
        scenarios = tables["scenario_costs"]
        (mean, tail, planned), (cost, _, validated) = (
            [_discounted(years, m) for m in measures(scenarios, c, settings.uncertainty)]
            for c in ("planned_operating_cost", "operating_cost")
        )
        likely = (
            scenarios[[*SLACKS, "emissions_t", "planned_operating_cost"]]
            .mul(scenarios["probability"], axis=0)
            .groupby(scenarios["stage"])
            .sum()
        )
        solved = pd.concat([years, tables.get("scenario_stages")])
        checks.equal(
            "discounted cost", years["planned_operating_cost"], likely["planned_operating_cost"]
        )
        checks.equal("discounted cost", stated["objective"], planned)
        checks.equal("discounted cost", stated["validated_cost"], cost)
        checks.equal("discounted cost", stated["validated_objective"], validated)
        if settings.uncertainty:
            check_risk(checks, stated, tables, mean, tail)
        if settings.adequacy:
            check_adequacy(checks, stated, tables, settings.adequacy.max_lolh)
        checks.at_most("bounds lie below validated costs", bound, validated)
        figures = {
            "gap": _gap(planned, stated["lower_bound"]),
            "certified_gap": _gap(validated, bound),
            "validation_gap": max(
                map(_gap, solved["operating_cost"], solved["operating_cost_bound"])
            ),
            "emissions_t": list(likely["emissions_t"]),
            **(years["years"] @ likely[SLACKS]),
        }
        checks.figures(stated, figures, tolerance=1e-3)
        _check_costs(
            checks, result["costs"].query("formulation == @name").set_index("stage"), years
        )
        if "whole_series" in stated:
            _check_series(checks, result, name, years)
    checks.at_most(
        "the best plan is the cheapest",
        best["validated_objective"],
        min(p["validated_objective"] for p in plans.values()),
    )
    checks.figures(
        best,
        {
            key: plans[best["formulation"]][key]
            for key in ("validated_cost", "validated_objective", "certified_gap", "built")
        },
    )
    if settings.alternatives:
        check_alternatives(checks, result, settings.alternatives.slack)
    if "stress_test" in result.summary:
        _check_stress(checks, result.summary["stress_test"], result["stress"])


def _discounted(years: pd.DataFrame, operating: pd.Series) -> float:
    yearly = years[PLAN_COSTS].sum(axis=1, skipna=False) + operating
    return float(years["present_worth"] @ yearly + years["discount"] @ years["closure_cost"])


def _gap(cost: float, bound: float | None) -> Any:
    return (
        np.nan if bound is None or np.isinf(bound) else max(cost - bound, 0) / max(abs(cost), 1.0)
    )


def _check_costs(checks: Audit, costs: pd.DataFrame, years: pd.DataFrame) -> None:
    parts = {
        "investment": years["investment_cost"],
        "fixed": years["fixed_cost"],
        "fuel": years["fuel_cost"],
        "other_running": years.eval("operating_cost - fuel_cost - carbon_tax_paid - penalty_cost"),
        "tax": years["carbon_tax_paid"],
        "penalties": years["penalty_cost"] + years["margin_cost"] + years["constraint_cost"],
    }
    total = sum(parts.values())
    for column, part in (parts | {"total": total, "closure": years["closure_cost"]}).items():
        checks.equal("split of cost", costs[column] + total, part + total)


def _check_series(checks: Audit, result: Result, name: str, years: pd.DataFrame) -> None:
    """From the totals of its stretches. `full_year` checks its hours."""
    stages = result["series_stages"].query("formulation == @name").set_index("stage")
    sums = result["series"].query("formulation == @name").groupby("stage").sum(numeric_only=True)
    for column in ("unserved_mwh", "reserve_shortfall_mwh", "emissions_t"):
        checks.equal("totals over the whole series", stages[column], sums[column])
    checks.at_most("totals over the whole series", sums["operating_cost"], stages["operating_cost"])
    cost, picked = (
        _discounted(years, stages[c]) for c in ("operating_cost", "picked_operating_cost")
    )
    figures = {
        "cost": cost,
        "picked_cost": picked,
        "estimate_error": abs(cost - picked) / max(abs(cost), 1.0),
        "emissions_t": list(sums["emissions_t"]),
        "gap": stages["gap"].max(),
        "hours": sums["hours"].max(),
        **(years["years"] @ stages[SLACKS]),
    }
    checks.figures(result.summary["formulations"][name]["whole_series"], figures)


def _check_stress(checks: Audit, stated: dict[str, Any], windows: pd.DataFrame) -> None:
    """Each window's hours were audited as it was solved."""
    counts = {
        "stage": windows["tested_stage"].max(),
        "windows": len(windows),
        "largest_gap": windows["gap"].max(),
        "windows_with_unserved": (windows["unserved_mwh"] > 1e-3).sum(),
    }
    checks.figures(stated, counts)
    for column in ("operating_cost", "unserved_mwh", "reserve_shortfall_mwh"):
        spread = np.percentile(windows[column], [0, 5, 50, 95, 100])
        figures = dict(zip(("min", "p05", "median", "p95", "max"), spread, strict=True))
        checks.figures(
            stated[column],
            figures | {"mean": np.average(windows[column], weights=windows["hours"])},
        )
