"""Audit the figures of the summary against the scenarios and the side studies' tables."""

import pandas as pd

from gridwright.portfolio.audit.plant import POINT
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result

# Timings, the solver's bounds, and what is priced in scenarios that are not written out.
NOT_AUDITABLE = [
    "solve_s",
    "gap",
    *(f"fresh_{name}{end}" for name in ("expected_cost", "cvar") for end in ("", "_low", "_high")),
    "largest_gap",
    "points",
]


def check_summary(
    checks: Audit,
    settings: PortfolioSettings,
    result: Result,
    investment: pd.Series,
    periods: Result,
) -> None:
    demand = periods["hours"]["weight"].to_numpy() @ periods["demand"].sum(axis=1).to_numpy()
    plant = result["capacity"].set_index("name").groupby(POINT)
    for (policy, number), rows in result["scenario_costs"].groupby(POINT):
        rows, built = rows.sort_values("total_cost"), plant.get_group((policy, number))
        means = rows["probability"] @ rows.filter(regex="_mwh$|^emissions_t$")
        reached = rows["probability"].cumsum() >= settings.confidence - 1e-12
        figures = {
            "point": number,
            "var": rows.loc[reached, "total_cost"].iloc[0],
            "renewable_share": max(means["renewable_mwh"], 0) / demand if demand else None,
            "investment_cost": investment[policy, number],
            "capacity_mw": built.query("kind == 'generator'")["capacity_mw"],
            "storage_mw": built.query("kind == 'storage'")["capacity_mw"],
            **means.drop("renewable_mwh"),
        }
        checks.figures(result.summary["policies"][policy][number - 1], figures)
    failed = result.summary.get("failed_parts", {})
    if settings.surprise_tax and "surprise_tax" not in failed:
        figures = {
            "carbon_tax": settings.surprise_tax.carbon_tax,
            "largest_regret": result["surprise_tax"].eval("surprised_cost - foreseen_cost").max(),
        }
        checks.figures(result.summary["surprise_tax"], figures)
    if settings.target_tax and "target_tax" not in failed:
        tried, share = result["target_tax"], settings.target_tax.renewable_share
        enough = tried.loc[tried["renewable_share"] >= share - 1e-9, "carbon_tax"]
        figures = {"renewable_share": share, "carbon_tax": enough.min()}
        checks.figures(result.summary["target_tax"], figures)
