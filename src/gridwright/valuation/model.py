"""The preventive dispatch (1)–(5), without its line limits: those are added as they are needed.

Indices: block `b`, unit `g`, bus `i`, DC link `k`. The cost is the mean per hour.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.operation.power_flow import Network
from gridwright.valuation.system import System


def build_model(system: System, network: Network) -> Any:
    m = pyo.ConcreteModel()
    m.blocks = pyo.Set(initialize=range(len(system.blocks)))
    m.units = pyo.Set(initialize=range(len(system.units)))
    with PauseGC():
        _add_units(m, system)
        _add_shedding(m, system)
        _add_island_balance(m, system, network)
        _add_cost(m, system)
    return m


def injections(m: Any, system: System, network: Network, b: int) -> list[tuple[int, float, Any]]:
    """What is put into the network in a block, besides demand: (bus, coefficient, variable)."""
    terms = [(bus, 1.0, m.output[b, g]) for g, bus in enumerate(system.bus.tolist())]
    terms += [(i, float(np.sign(system.demand[b, i])), m.shed[b, i]) for i in m.loads]
    starts, ends = (
        network.buses.get_indexer(network.links[side]) for side in ("from_bus", "to_bus")
    )
    for k, efficiency in enumerate(network.links["efficiency"]):
        terms += [(starts[k], -1.0, m.forward[b, k]), (ends[k], efficiency, m.forward[b, k])]
        terms += [(ends[k], -1.0, m.backward[b, k]), (starts[k], efficiency, m.backward[b, k])]
    return terms


def _add_units(m: Any, system: System) -> None:
    """(5): online × minimum ≤ output ≤ online × availability × capacity."""
    mode = system.settings.commitment
    m.switched = pyo.Set(initialize=np.flatnonzero(system.switches).tolist())
    m.output = pyo.Var(m.blocks, m.units, bounds=lambda _, b, g: (0, system.most[b, g]))
    domain = pyo.UnitInterval if mode == "relaxed" else pyo.Binary
    m.choice = pyo.Var([0] if mode == "shared" else m.blocks, m.switched, domain=domain)
    m.output_limits = pyo.ConstraintList()
    for b in m.blocks:
        for g in m.switched:
            m.output_limits.add(m.output[b, g] <= system.most[b, g] * online(m, system, b, g))
            if system.least[b, g] > 0:
                m.output_limits.add(m.output[b, g] >= system.least[b, g] * online(m, system, b, g))


def online(m: Any, system: System, b: int, g: int) -> Any:
    return m.choice[0 if system.settings.commitment == "shared" else b, g]


def _add_shedding(m: Any, system: System) -> None:
    """Load may be shed, and a negative load cut back. Both are the same in every outage."""
    m.loads = pyo.Set(initialize=np.flatnonzero(system.demand.any(axis=0)).tolist())
    m.shed = pyo.Var(m.blocks, m.loads, bounds=lambda _, b, i: (0, abs(system.demand[b, i])))


def _add_island_balance(m: Any, system: System, network: Network) -> None:
    """(2), summed over each island: what is put in = demand. Flows then follow from (4)."""
    ratings = network.links["capacity_mw"].tolist()
    links = range(len(ratings))
    m.forward = pyo.Var(m.blocks, links, bounds=lambda _, b, k: (0, ratings[k]))
    m.backward = pyo.Var(m.blocks, links, bounds=lambda _, b, k: (0, ratings[k]))
    supply = defaultdict(list)
    for b in m.blocks:
        for bus, coefficient, variable in injections(m, system, network, b):
            supply[b, int(network.island[bus])].append(coefficient * variable)
    demand = [np.bincount(network.island, by_bus).tolist() for by_bus in system.demand]
    # An island with nothing to put in has no demand either, and needs no row.
    m.balance = pyo.Constraint(
        list(supply), rule=lambda _, b, n: pyo.quicksum(supply[b, n]) == demand[b][n]
    )


def _add_cost(m: Any, system: System) -> None:
    """(1), with a unit's cost the highest of its lines, and shedding at `lost_load_cost`."""
    curved = [g for g in m.units if len(system.cost_lines[g]) > 1]
    m.curve_cost = pyo.Var(m.blocks, curved)
    m.curve = pyo.ConstraintList()
    terms = []
    for b, share in enumerate((system.hours / system.hours.sum()).tolist()):
        for g, lines in enumerate(system.cost_lines):
            on = online(m, system, b, g) if system.switches[g] else 0
            costs = [no_load * on + slope * m.output[b, g] for no_load, slope in lines.tolist()]
            for cost in costs if len(costs) > 1 else ():
                m.curve.add(m.curve_cost[b, g] >= cost)
            terms.append(share * (m.curve_cost[b, g] if len(costs) > 1 else costs[0]))
        terms += [share * system.settings.lost_load_cost * m.shed[b, i] for i in m.loads]
    m.objective = pyo.Objective(expr=pyo.quicksum(terms))
