"""Audit what a study says of risk, adequacy and alternatives against its tables.

The other plans behind these figures are not kept, so their own hours are not checked.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gridwright.expansion.settings_sections import Uncertainty
from gridwright.results.audit import Audit
from gridwright.results.result import Result

Tables = dict[str, pd.DataFrame]


def tables_of(result: Result, formulation: str) -> Tables:
    labelled = ((name, rows) for name, rows in result.tables.items() if "formulation" in rows)
    return {name: rows[rows["formulation"] == formulation] for name, rows in labelled}


def measures(scenarios: pd.DataFrame, column: str, asked: Uncertainty | None) -> list[pd.Series]:
    """By stage: the mean, the CVaR as the least over all thresholds, and their weighted sum."""
    weight, confidence = (asked.risk_weights[0], asked.confidence) if asked else (0.0, 0.0)
    mean, tail = pd.Series(dtype=float), pd.Series(dtype=float)
    for stage, years in scenarios.groupby("stage"):
        costs, likely = years[column].to_numpy(), years["probability"].to_numpy()
        mean[stage] = likely @ costs
        tail[stage] = min(t + likely @ (costs - t).clip(min=0) / (1 - confidence) for t in costs)
    return [mean, tail, (1 - weight) * mean + weight * tail]


def check_risk(
    checks: Audit, stated: dict[str, Any], tables: Tables, mean: float, tail: float
) -> None:
    figures = {"expected_cost": mean, "cvar": tail}
    others = tables["other_plans"].set_index("plan")["objective"] if "other_plans" in tables else {}
    if "mean" in others:
        figures["value_of_stochastic_solution"] = max(others["mean"] - stated["objective"], 0.0)
    if "foresight" in others:
        figures["value_of_perfect_information"] = max(
            stated["objective"] - others["foresight"], 0.0
        )
    samples = tables.get("fresh_samples", pd.DataFrame())
    for key in ("expected_cost", "cvar") if len(samples) else ():
        middle, count = samples[key].mean(), len(samples)
        half = stdtrit(count - 1, 0.975) * samples[key].std() / np.sqrt(count)
        figures |= {
            f"fresh_{key}": middle,
            f"fresh_{key}_low": middle - half,
            f"fresh_{key}_high": middle + half,
        }
    checks.figures(stated, figures, tolerance=1e-3)


def check_adequacy(
    checks: Audit, stated: dict[str, Any], tables: Tables, most: float | None
) -> None:
    table, summary = tables["adequacy"], stated["adequacy"]
    figures: dict[str, Any] = {
        key: table[key].tolist() for key in summary if key in table and table[key].notna().all()
    }
    by_hour = (
        tables["adequacy_hours"]
        .groupby("stage")["lolh"]
        .sum()
        .reindex(table["stage"], fill_value=0.0)
    )
    checks.equal("hours of shortfall", table["lolh"].to_numpy(), by_hour.to_numpy(), tolerance=1e-3)
    if most is not None:
        first = tables["adequacy_rounds"]["objective"].iloc[0]
        figures |= {"max_lolh": most, "cost": max(stated["objective"] - first, 0.0)}
        checks.equal(
            "the standard of adequacy", float(summary["met"]), float(table["lolh"].max() <= most)
        )
    checks.figures(summary, figures, tolerance=1e-3)
    checks.not_auditable.append("lolh_upper_bound")


def check_alternatives(checks: Audit, result: Result, slack: float) -> None:
    ends = result["alternatives"]
    for name, rows in ends.groupby("formulation"):
        if plan := result.summary["formulations"].get(name):
            checks.at_most(
                "alternatives cost nearly as little",
                rows["objective"],
                plan["objective"] + slack * abs(plan["objective"]),
            )
    for end in ends.itertuples():
        checks.figures(result.summary["alternatives"][end.technology], {f"{end.end}_mw": end.mw})
