"""What the audit works out again of a study's network."""

from dataclasses import replace
from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.case.series import bus_demand
from gridwright.checks.components.network import ac_lines
from gridwright.checks.power_flow import splitting_lines
from gridwright.checks.steps import by_place
from gridwright.results.audit import Audit

# Of `transport_plan`: the costs of plans whose hours are not kept.
NOT_AUDITABLE = [
    "planned_cost",
    "planned_gap",
    "cost_on_network",
    "compared_with",
    "shed_mwh",
    "other_shortfalls",
]


def check_transport_plan(checks: Audit, plan: dict[str, Any]) -> None:
    if stated := plan.get("transport_plan"):
        checks.not_auditable += [key for key in NOT_AUDITABLE if key not in checks.not_auditable]
        checks.figures(stated, {"extra_cost": stated["cost_on_network"] - stated["compared_with"]})


def audited_rules(rules: Requirements, case: Case) -> Requirements:
    """`case` has every candidate."""
    if not rules.by_bus:
        return rules
    return replace(rules, splitting=frozenset(splitting_lines(case, ac_lines(case))))


def demand_by_bus(case: Case, hours: pd.DataFrame, by_zone: pd.DataFrame, growth: Any) -> Any:
    """The case's own hours, scaled to the zones' modelled demand."""
    zone, real = case["buses"]["zone"], bus_demand(case).loc[hours["time"]].reset_index(drop=True)
    totals = by_place(real, zone, case.zones)
    scale = (by_zone / totals.where(totals.abs() >= 1e-9)).fillna(pd.Series(growth, case.zones))
    return real * scale[zone].to_numpy()
