"""Gather the findings, warnings and assumptions, and the table of headlines."""

import pandas as pd

from gridwright.common.words import money_unit
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.results.findings.adequacy import (
    adequacy_assumptions,
    adequacy_findings,
    adequacy_warnings,
)
from gridwright.expansion.results.findings.alternatives import (
    alternative_assumptions,
    alternative_findings,
    alternative_warnings,
)
from gridwright.expansion.results.findings.assumptions import assumptions
from gridwright.expansion.results.findings.constraints import (
    constraint_assumptions,
    constraint_findings,
    constraint_warnings,
)
from gridwright.expansion.results.findings.money import money_findings
from gridwright.expansion.results.findings.network import (
    network_assumptions,
    network_findings,
    network_warnings,
)
from gridwright.expansion.results.findings.results import findings
from gridwright.expansion.results.findings.risk import (
    risk_assumptions,
    risk_findings,
    risk_warnings,
)
from gridwright.expansion.results.findings.warnings import warnings
from gridwright.expansion.summary import Study
from gridwright.results.result import Result
from gridwright.scenarios.periods import unweighted_warnings


def describe(problem: Problem, result: Study) -> Result:
    settings = problem.settings
    in_order = [key for key in ("adequacy", "stress_test") if getattr(settings, key)]
    return result.described(
        _overview(result, settings.currency),
        findings=[
            *findings(result, settings.currency),
            *money_findings(result, settings.currency),
            *constraint_findings(problem, result),
            *risk_findings(settings, result),
            *adequacy_findings(settings, result),
            *alternative_findings(settings, result),
            *network_findings(problem, result, settings.currency),
        ],
        warnings=[
            *warnings(settings, result),
            *constraint_warnings(problem, result),
            *risk_warnings(problem, settings, result),
            *adequacy_warnings(settings, result),
            *alternative_warnings(settings, result),
            *network_warnings(problem, result),
            *unweighted_warnings(problem.case, in_order),
        ],
        assumptions=[
            *assumptions(settings, problem.periods, result),
            *constraint_assumptions(problem),
            *risk_assumptions(settings, result),
            *adequacy_assumptions(settings),
            *alternative_assumptions(settings),
            *network_assumptions(problem, result),
        ],
    )


def _overview(result: Study, currency: str) -> pd.DataFrame:
    plans = pd.DataFrame(result.summary["formulations"]).T
    size, unit = money_unit(plans["validated_cost"].abs().max() / 100, currency)
    columns = {
        f"Planned cost ({unit})": plans.get("expected_cost", plans["objective"]) / size,
        f"Validated cost ({unit})": plans["validated_cost"] / size,
    }
    if "cvar" in plans:
        columns[f"In bad years, CVaR ({unit})"] = plans["cvar"] / size
        columns[f"Risk-weighted, validated ({unit})"] = plans["validated_objective"] / size
    if "whole_series" in plans:
        scenario = result.summary.get("series_scenario", "likeliest scenario")
        where = f"Whole series, {scenario}" if "cvar" in plans else "Over the whole series"
        columns[f"{where} ({unit})"] = plans["whole_series"].str["cost"] / size
    columns |= {
        "Solver gap (%)": 100 * plans["gap"].astype(float),
        "Certified gap (%)": 100 * plans["certified_gap"].astype(float),
        "Unserved (MWh)": plans["unserved_mwh"],
        "Solve time (s)": plans["solve_s"],
    }
    return pd.DataFrame(columns, dtype=float).rename_axis("Plan").reset_index()
