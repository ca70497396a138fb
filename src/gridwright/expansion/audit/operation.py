"""Audit one stage's hours against the system as it stands then."""

from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.commitment import check_commitment
from gridwright.checks.costs import audited_running_cost
from gridwright.checks.steps import MW, Steps, by_place
from gridwright.checks.storage import check_delivery, check_storage
from gridwright.checks.transport import net_imports
from gridwright.expansion.settings import Requirements
from gridwright.results.audit import Audit
from gridwright.results.result import Result


def audit_operation(
    checks: Audit,
    case: Case,
    rules: Requirements,
    share: float,
    periods: Result,
    tables: dict[str, pd.DataFrame],
    stated: dict[str, Any],
) -> None:
    """`periods` has the stage's own demand, and `share` is its renewable share."""
    steps = Steps(checks, tables, periods["hours"][["period", "hour"]])
    units, zone, zones = case["generators"], case["buses"]["zone"], case.zones
    demand, weight = periods["demand"], periods["hours"]["weight"]
    unserved = steps.read("zones", "zone", "unserved_mw", zones)
    spilled = steps.read("zones", "zone", "spilled_mw", zones)
    checks.at_most("lost load within demand", unserved, demand.clip(lower=0), tolerance=MW)
    checks.at_most("spill within surplus", spilled, (-demand).clip(lower=0), tolerance=MW)
    output, online, cost = _generators(steps, case, periods["availability"])
    released, storage_firm, storage_cost = _storage(steps, case)
    supply = by_place(output, case.zone_of("generators"), zones) + released
    supply += net_imports(steps, "flows", case["lines"], zone, "mw")
    firm_imports = net_imports(steps, "flows", case["lines"], zone, "mw", "reserve_mw")
    checks.equal("power balance", supply + unserved - spilled, demand, tolerance=MW)
    cost = cost + storage_cost + rules.lost_load_cost * unserved.sum(axis=1)

    if (margin := rules.reserve_margin) is not None:
        firm = online * units["capacity_mw"]
        variable = units.index[units["profile"].notna()]
        firm[variable] = (1 - margin) * output[variable]
        held = by_place(firm, case.zone_of("generators"), zones) + storage_firm + unserved
        needed = (1 + margin) * demand
        if rules.reserve_scope == "zone":
            held += firm_imports
        else:
            held, needed = (part.sum(axis=1).to_frame("system") for part in (held, needed))
        shortfall = steps.read("reserve", "area", "shortfall_mw", held.columns)
        checks.at_most("reserve", needed, held + shortfall, tolerance=MW)
        short = shortfall.sum(axis=1)
        checks.equal(
            "reserve shortfall", stated["reserve_shortfall_mwh"], weight @ short, tolerance=MW
        )
        cost += rules.reserve_penalty * short

    energy, missed = weight @ output, stated["renewable_shortfall_mwh"]
    checks.at_most(
        "renewable share", share * energy.sum(), energy[units["renewable"]].sum() + missed
    )
    lost = weight @ unserved.sum(axis=1)
    checks.equal("unserved energy", stated["unserved_mwh"], lost, tolerance=MW)
    paid = weight @ cost + rules.renewable_penalty * missed
    checks.equal("operating cost", stated["operating_cost"], paid)


def _generators(steps: Steps, case: Case, availability: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """Output, what is online, and the hourly cost."""
    units, checks = case["generators"], steps.checks
    output, online, stated = (
        steps.read("dispatch", "generator", column, units.index)
        for column in ("output_mw", "online", "start")
    )
    free = units["profile"].notna() | (units["status"] == "expandable")
    available = availability.reindex(columns=units["profile"]).fillna(1.0)
    available = available.set_axis(units.index, axis=1) * units["capacity_mw"]
    checks.at_most("output within what is available", output, available, tolerance=MW)
    variable = units.index[units["profile"].notna()]
    curtailed = steps.read("dispatch", "generator", "curtailed_mw", variable)
    checks.equal("curtailment", output[variable] + curtailed, available[variable], tolerance=MW)
    starts = check_commitment(steps, units[~free], output.loc[:, ~free], online.loc[:, ~free])
    checks.equal("starts", stated, starts.reindex(columns=units.index, fill_value=0.0))
    price = units["fuel"].map(case["fuels"]["price"]).fillna(0.0).astype(float)
    cost = audited_running_cost(case, output, online, price).sum(axis=1)
    online.loc[:, free] = 1.0
    return output, online, cost + stated @ units["startup_cost"]


def _storage(steps: Steps, case: Case) -> tuple[pd.DataFrame, ...]:
    """By zone, net discharge and what is firm; and the hourly cost."""
    stores, zone = case["storage"], case.zone_of("storage")
    charge, discharge, stored, firm = (
        steps.read("storage", "storage", column, stores.index)
        for column in ("charge_mw", "discharge_mw", "stored_mwh", "firm_mw")
    )
    check_storage(steps.checks, stores, charge, discharge, stored, steps.previous(stored))
    check_delivery(steps.checks, stores, firm, steps.previous(stored))
    released, firm = (by_place(mw, zone, case.zones) for mw in (discharge - charge, firm))
    return released, firm, discharge @ stores["marginal_cost"]
