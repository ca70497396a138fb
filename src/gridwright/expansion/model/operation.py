"""One stage's operation, with capacities taken as given.

`steps[asset]` is a variable of the caller's: free in the whole model, pinned in a decomposition.
Every requirement has a priced slack, so any plan can be operated.
"""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.operation.commitment import add_units
from gridwright.operation.ledger import Ledger
from gridwright.operation.pools import add_pools
from gridwright.operation.storage import add_storage
from gridwright.operation.transport import add_network
from gridwright.solve.program import Program, compile_model


def add_operation(b: Any, system: System, stage: Stage, steps: Any) -> None:
    """Fill the block `b`. `b.cost` is (1d) for one year, in units of `system.money_unit`."""
    b.hours = pyo.RangeSet(0, len(system.hours) - 1)
    b.demand_factor = pyo.Param(
        system.zones, initialize=stage.demand_factor.to_dict(), mutable=True
    )
    b.renewable_share = pyo.Param(initialize=stage.renewable_share, mutable=True)
    demand = {
        (zone, t): mw * b.demand_factor[zone]
        for zone in system.zones
        for t, mw in enumerate(system.demand[zone].tolist())
    }
    ledger = Ledger()
    with PauseGC():
        for add in (add_units, add_pools, add_network, add_storage):
            add(b, system, steps, ledger)
        _add_balance(b, system, ledger, demand)
        _add_reserve(b, system, ledger, demand)
        penalty = _add_renewable_share(b, system, ledger)
        b.cost = pyo.Expression(expr=_over_the_year(system, ledger.cost) + penalty)


def stage_programs(system: System, stages: list[Stage]) -> list[Program]:
    """Each stage's operation on its own. They differ in few rows, so the model is built once."""
    m = pyo.ConcreteModel()
    m.steps = pyo.Var(range(len(system.assets)), bounds=(0, 0))
    add_operation(m, system, stages[0], m.steps)
    m.objective = pyo.Objective(expr=m.cost)
    programs = [compile_model(m)]
    rows = [*m.balance.values(), *m.reserve.values(), *m.share.values()]
    for stage in stages[1:]:
        m.demand_factor.store_values(stage.demand_factor.to_dict())
        m.renewable_share = stage.renewable_share
        programs.append(programs[0].restated(rows, [*m.unserved.values(), *m.spilled.values()]))
    return programs


def reserve_areas(system: System) -> dict[str, list[str]]:
    if system.settings.reserve_margin is None:
        return {}
    if system.settings.reserve_scope == "zone":
        return {zone: [zone] for zone in system.zones}
    return {"system": system.zones}


def _add_balance(b: Any, system: System, ledger: Ledger, demand: dict) -> None:
    """(3f): generation + net imports + unserved = demand. Negative demand may be spilled."""
    surplus = {key for key, mw in demand.items() if pyo.value(mw) < 0}
    b.unserved = pyo.Var(system.zones, b.hours, bounds=(0, 0))
    b.spilled = pyo.Var(sorted(surplus), bounds=lambda _, zone, t: (0, -demand[zone, t]))
    for (zone, t), unserved in b.unserved.items():
        if (zone, t) in surplus:
            ledger.supply[zone, t].append(-1 * b.spilled[zone, t])
        else:
            unserved.setub(demand[zone, t])
        ledger.supply[zone, t].append(unserved)
        ledger.firm[zone, t].append(unserved)  # load that is shed is not also short of reserve
        ledger.cost[t].append(system.settings.lost_load_cost * unserved)
    b.balance = pyo.Constraint(
        system.zones,
        b.hours,
        rule=lambda _, z, t: pyo.quicksum(ledger.supply[z, t]) == demand[z, t],
    )


def _add_reserve(b: Any, system: System, ledger: Ledger, demand: dict) -> None:
    """(3h): capacity online + (1 − r) × variable output + shortfall ≥ (1 + r) × demand."""
    areas = reserve_areas(system)
    b.reserve_shortfall = pyo.Var(list(areas), b.hours, bounds=(0, None))
    b.reserve = pyo.ConstraintList()
    for (area, t), shortfall in b.reserve_shortfall.items():
        firm = pyo.quicksum(term for zone in areas[area] for term in ledger.firm[zone, t])
        needed = (1 + (system.settings.reserve_margin or 0)) * sum(
            demand[z, t] for z in areas[area]
        )
        b.reserve.add(firm + shortfall >= needed)
        ledger.cost[t].append(system.settings.reserve_penalty * shortfall)


def _add_renewable_share(b: Any, system: System, ledger: Ledger) -> Any:
    """(2e): renewable generation + shortfall ≥ share × all generation. Returns the penalty."""
    b.renewable_shortfall = pyo.Var(bounds=(0, None))
    b.share = pyo.ConstraintList()
    if system.settings.renewable_share is not None:
        green = _over_the_year(system, ledger.renewable)
        other = _over_the_year(system, ledger.other_generation)
        share = b.renewable_share
        b.share.add((1 - share) * green - share * other + b.renewable_shortfall >= 0)
    return system.settings.renewable_penalty * b.renewable_shortfall


def _over_the_year(system: System, hourly: dict[int, list[Any]]) -> Any:
    weights = (system.weight / system.money_unit).tolist()
    return pyo.quicksum(weights[t] * pyo.quicksum(terms) for t, terms in hourly.items())
