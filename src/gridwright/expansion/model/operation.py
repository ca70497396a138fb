"""One stage's operation, with capacities taken as given.

`steps[asset]` is a variable of the caller's: free in the whole model, pinned in a decomposition.
Every requirement has a priced slack, so any plan can be operated.
"""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.operation.balance import add_balance, add_shedding
from gridwright.operation.commitment import add_units
from gridwright.operation.ledger import Ledger
from gridwright.operation.plant import add_plant
from gridwright.operation.policy import add_renewable_floor, share_of_generation
from gridwright.operation.reserve import add_online_reserve
from gridwright.operation.storage import add_firm_storage, add_storage
from gridwright.operation.transport import Link, add_reserve_transport, add_transport
from gridwright.solve.program import Program, compile_model


def add_operation(b: Any, system: System, stage: Stage, steps: Any) -> None:
    """Fill the block `b`. `b.cost` is (1d) for one year, in units of `system.money_unit`."""
    rules, time, zones, ledger = system.requirements, system.time, system.case.zones, Ledger()
    b.demand_factor = pyo.Param(zones, initialize=stage.demand_factor.to_dict(), mutable=True)
    b.renewable_share = pyo.Param(initialize=stage.renewable_share, mutable=True)
    demand = {z: [mw * b.demand_factor[z] for mw in system.demand[z].tolist()] for z in zones}
    standing = [system.units_standing(steps, unit) for unit in system.units]
    stores = [system.capacity_mw(steps, "storage", store.Index) for store in system.storage]
    links, areas = _links(system, steps), rules.reserve_areas(zones)
    with PauseGC():
        add_units(b, time, ledger, system.units, standing, system.formulation)
        _add_pools(b, system, steps, ledger)
        add_transport(b, time, ledger, links)
        add_reserve_transport(b, time, ledger, links if len(areas) > 1 else [])
        add_storage(b, time, ledger, system.storage, stores)
        add_firm_storage(b, time, ledger, system.storage if areas else [], stores)
        add_shedding(b, time, ledger, demand, rules.lost_load_cost)
        add_balance(b, time, ledger, demand, {zone: [zone] for zone in zones})  # (3f)
        margin = rules.reserve_margin or 0.0
        add_online_reserve(b, time, ledger, demand, areas, margin, rules.reserve_penalty)  # (3h)
        surplus = share_of_generation(time, ledger, b.renewable_share) if rules.has_share else None
        add_renewable_floor(b, surplus)  # (2e)
        missed = rules.renewable_penalty * b.renewable_shortfall
        b.cost = pyo.Expression(expr=time.total(ledger.cost) + missed)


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


def _add_pools(b: Any, system: System, steps: Any, ledger: Ledger) -> None:
    """(3d), (3e). In the reserve, variable output counts at (1 − margin), and other plant at its
    capacity."""
    available, trusted = [], 1 - (system.requirements.reserve_margin or 0.0)
    for pool in system.pools:
        sizes = [system.capacity_mw(steps, "generator", name) for name in pool.profiles.index]
        hourly = system.shares(pool).to_numpy().tolist()
        available.append([sum(s * mw for s, mw in zip(h, sizes, strict=True) if s) for h in hourly])
    add_plant(b, system.time, ledger, [pool.plant for pool in system.pools], available)
    for (p, t), output in b.output.items():
        pool = system.pools[p]
        firm = trusted * output if pool.variable else available[p][t]
        ledger.firm[pool.plant.place][t].append(firm)


def _links(system: System, steps: Any) -> list[Link]:
    """(3g)."""
    links, rating = [], system.case["lines"]["capacity_mw"]
    for c in system.corridors:
        unlimited = any(math.isinf(rating[name]) for name in c.lines)
        size = math.inf if unlimited else sum(system.capacity_mw(steps, "line", n) for n in c.lines)
        links.append(Link(c.from_zone, c.to_zone, c.efficiency, size))
    return links
