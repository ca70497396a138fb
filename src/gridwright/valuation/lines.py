"""Candidate lines, each valued on its own by what it saves in a year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import KW_PER_MW, annual_cost_per_mw
from gridwright.common.words import listed, money
from gridwright.results.result import Result
from gridwright.valuation.line_cases import candidate_lines
from gridwright.valuation.settings import ValuationSettings

LINE_GAP = 1e-4  # at the loosest, since a saving is a small difference of large costs


def line_values(
    case: Case, settings: ValuationSettings, tables: dict[str, pd.DataFrame], share_of_year: float
) -> pd.DataFrame:
    """By line. Either run could be cheaper by its gap, so the larger gap bounds the error."""
    base, with_lines = tables["runs"].query("project == ''"), tables["line_runs"]
    runs = pd.concat([base, with_lines]).eval("open_gap = cost - bound")
    weight = runs["scenario"].map(settings.weights).to_numpy(dtype=float)
    means = runs[["cost", "open_gap"]].mul(weight, axis=0).groupby(runs["project"].array).sum()
    lines = case["lines"].loc[candidate_lines(case)]
    per_mw = annual_cost_per_mw(lines, settings.wacc)
    per_mw += KW_PER_MW * lines["fixed_cost_per_kw"].fillna(0.0)
    yearly = (share_of_year * per_mw * lines["capacity_mw"]).replace(np.inf, np.nan)
    saving = means.at["", "cost"] - means["cost"]
    return lines[["from_bus", "to_bus", "capacity_mw"]].assign(
        saving=saving,
        saving_error=means["open_gap"].clip(lower=means.at["", "open_gap"]),
        annual_cost=yearly,
        net_value=saving - yearly,
    )


def line_summary(values: pd.DataFrame) -> dict[str, dict]:
    unpriced = {"annual_cost": None, "net_value": None}
    unpriced |= {"null_reason": "The line has no investment cost."}  # type: ignore[dict-item]
    rows = values[["saving", "saving_error", "annual_cost", "net_value"]].to_dict("index")
    return {
        name: row | (unpriced if np.isnan(row["net_value"]) else {}) for name, row in rows.items()
    }


def line_findings(result: Result, currency: str) -> Iterator[str]:
    if "lines" not in result.tables:
        return
    lines = result["lines"].set_index("line").sort_values("saving", ascending=False)
    noise = lines["saving_error"] + 1e-7 * abs(result.summary["base_cost"])
    sure = lines[lines["saving"].abs() > noise]
    if len(saving := sure.query("saving > 0")):
        savings = (f"{name} ({money(s, currency)})" for name, s in saving["saving"].items())
        yield f"Candidate lines that save in a year: {listed(savings)}."
    else:
        yield "No candidate line is shown to save anything."
    if len(paying := saving.query("net_value > saving_error").sort_values("net_value")):
        yield f"Lines worth more than they cost: {listed(paying.index[::-1])}."
    if len(harmful := sure.query("saving < 0")):
        yield f"Dispatch is dearer with {listed(harmful.index)}, as flows cannot be steered."
