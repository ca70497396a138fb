"""Audit the power flow of one stage's hours."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import bus_demand
from gridwright.checks.power_flow import check_power_flow, splitting_lines
from gridwright.checks.steps import MW, Steps, by_place
from gridwright.checks.transport import net_imports
from gridwright.expansion.requirements import Requirements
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
    return rules._replace(splitting=frozenset(splitting_lines(case, _ac_lines(case))))


def demand_by_bus(case: Case, hours: pd.DataFrame, by_zone: pd.DataFrame, growth: Any) -> Any:
    """The case's own hours, scaled to the zones' modelled demand."""
    zone, real = case["buses"]["zone"], bus_demand(case).loc[hours["time"]].reset_index(drop=True)
    totals = by_place(real, zone, case.zones)
    scale = (by_zone / totals.where(totals.abs() >= 1e-9)).fillna(pd.Series(growth, case.zones))
    return real * scale[zone].to_numpy()


def check_network(steps: Steps, case: Case, rules: Requirements) -> None:
    """The stated flows balance every bus, so what they take from each is what is put in there."""
    checks, lines, buses = steps.checks, _ac_lines(case), case["buses"]
    forward, backward = (
        steps.read("flows", "line", f"{way}_mw", lines.index) for way in ("forward", "backward")
    )
    flows = forward - backward
    injection = -net_imports(
        steps, "flows", lines.assign(efficiency=1.0), buses.index.to_series(), "mw"
    )
    check_power_flow(
        checks,
        case,
        injection.to_numpy().T,
        1.0,
        rules.overload_factor,
        lines=lines,
        stated=flows.to_numpy().T,
        left_out=rules.splitting,
    )
    back = lines["reverse_capacity_mw"].fillna(lines["capacity_mw"])
    loading = np.maximum(
        forward / lines["capacity_mw"].replace(0.0, np.inf), backward / back.replace(0.0, np.inf)
    )
    checks.equal("loading", steps.read("flows", "line", "loading", lines.index), loading)
    for column in ("unserved_mw", "spilled_mw"):
        own = by_place(steps.read("buses", "bus", column, buses.index), buses["zone"], case.zones)
        stated = steps.read("zones", "zone", column, case.zones)
        checks.equal("zones sum their buses", stated, own, tolerance=MW)


def _ac_lines(case: Case) -> pd.DataFrame:
    return case["lines"].query(
        "reactance_pu == reactance_pu "
        "and (capacity_mw > 0 or reverse_capacity_mw > 0 or status == 'expandable')"
    )
