"""The pathway LP, equations (1)–(14) of Mejía Giraldo et al. (2012).

Each year is a block, operated over the load blocks. Indices: year `t`, generator `g`.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.operation.components.demand import add_balance, add_demand
from gridwright.operation.components.reserves import add_capacity_margin
from gridwright.operation.ledger import COST, Ledger
from gridwright.operation.limits.annual import add_limits
from gridwright.operation.limits.policy import emission_limit
from gridwright.operation.network.one_way import add_way_switches
from gridwright.operation.network.transport import add_transport
from gridwright.operation.plant import add_plant, mean_output, plants_of
from gridwright.operation.time import TimeAxis
from gridwright.pathway.capacity import add_capacity, cost_of_choices
from gridwright.pathway.system import System

UNIT = 1e3  # money and tonnes are counted in thousands, to keep them in the solver's range

Caps = dict[str, tuple[list[str], float]]  # by area: its zones, and tonnes


def build_model(system: System, policy: str, baseline: dict[str, float] | None) -> Any:
    """With no `baseline` of emissions by zone, the model of year 0 alone, which gives one.

    Year 0 is kept out of the main LP: inside it, emitting more would loosen every later cap.
    """
    m, time = pyo.ConcreteModel(), TimeAxis(system.hours / UNIT)
    with PauseGC():
        if baseline is None:
            capacity, costs = {0: system.fleet.existing[0].tolist()}, []
        else:
            capacity = add_capacity(m, system.fleet)
            costs = [cost_of_choices(m, system.fleet, system.discount / UNIT)]
        m.year = pyo.Block(list(capacity))
        for t, b in m.year.items():
            ledger = _add_operation(
                b, time, system, t, capacity[t], system.settings.taxes(policy)[t]
            )
            add_emission_caps(b, time, ledger, caps_of(system, policy, t, baseline), UNIT)
            b.missed.setub(0)
            short = _add_reserve(b, system, t, capacity[t])
            costs.append(float(system.discount[t]) * (time.total(ledger.terms(COST)) + short))
        m.objective = pyo.Objective(expr=pyo.quicksum(costs))
    return m


def cap_areas(system: System, policy: str) -> dict[str, list[str]]:
    rules = system.settings.policies[policy]
    if rules.emission_cut is None:
        return {}
    return {z: [z] for z in system.zones} if rules.cap_scope == "zone" else {"system": system.zones}


def _add_operation(
    b: Any, time: TimeAxis, system: System, t: int, capacity: list[Any], tax: float
) -> Ledger:
    """(9): output ≤ (1 − forced outage rate) × profile × capacity. (10), (11): the balance.

    (6): a year's energy ≤ max capacity factor × capacity × hours. It holds in year 0 too.
    """
    ledger, units, links = Ledger(), system.units, system.links(t)
    cost = system.running_cost[t] + tax * units["co2_t_per_mwh"]
    plants = plants_of(units.assign(place=units["zone"], marginal_cost=cost, fuel=None))
    shares = zip(system.available.tolist(), capacity, strict=True)
    add_plant(b, time, ledger, plants, [[share * mw for share in series] for series, mw in shares])
    factor = units["max_capacity_factor"].tolist()
    b.capacity_factor = pyo.ConstraintList()
    for g in np.flatnonzero(system.available @ system.hours / system.hours.sum() > factor).tolist():
        b.capacity_factor.add(mean_output(b, time, g) <= factor[g] * capacity[g])
    add_transport(b, time, ledger, links)
    add_way_switches(b, links)
    demand = dict(zip(system.zones, system.demand[t].tolist(), strict=True))
    add_demand(b, ledger, demand, system.settings.lost_load_cost)
    add_balance(b, time, ledger, {zone: [zone] for zone in system.zones})
    return ledger


def _add_reserve(b: Any, system: System, t: int, capacity: list[Any]) -> Any:
    """(7), (8), from year 1. Gives the cost of falling short."""
    margin, credit = system.settings.reserve_margin, system.credit.tolist()
    firm = pyo.quicksum(share * mw for share, mw in zip(credit, capacity, strict=True))
    needed = 0.0 if margin is None or t == 0 else (1 + margin) * system.peak[t]
    add_capacity_margin(b, firm, float(needed - system.storage_firm_mw[t]))
    return system.settings.reserve_penalty / UNIT * b.margin_shortfall


def caps_of(system: System, policy: str, t: int, baseline: dict[str, float] | None) -> Caps:
    """(12)–(14): an area's emissions in year t ≤ (1 − cut)^t × its emissions in year 0."""
    kept = (1 - (system.settings.policies[policy].emission_cut or 0)) ** t
    return {
        area: (zones, kept * max(sum(baseline[zone] for zone in zones), 0.0))
        for area, zones in cap_areas(system, policy).items()
        if baseline is not None
    }


def add_emission_caps(b: Any, time: TimeAxis, ledger: Ledger, caps: Caps, unit_t: float) -> Any:
    """Gives the emissions above the caps. The model counts them in `unit_t`."""
    limits = [
        emission_limit([tonnes / unit_t], None, 1.0, zones) for zones, tonnes in caps.values()
    ]
    b.capped, use = list(caps), [limit.use(time, ledger) for limit in limits]
    return add_limits(b, limits, use, [limit.most[0] for limit in limits])
