"""The preventive dispatch (1)–(5), without its line limits: those are added as they are needed.

Places are the numbers of buses, and steps are load blocks. The cost is the mean per hour.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.operation.commitment.online import add_switches
from gridwright.operation.components.demand import add_balance, add_demand
from gridwright.operation.ledger import COST, SUPPLY, Ledger
from gridwright.operation.network.one_way import add_way_switches
from gridwright.operation.network.power_flow import Network
from gridwright.operation.network.transport import add_transport
from gridwright.operation.plant import Plant, add_plant
from gridwright.operation.time import TimeAxis
from gridwright.valuation.system import System


def build_model(system: System, network: Network, commitment: str, lost_load_cost: float) -> Any:
    """`m.ledger` has what is put in at each bus, and `m.on` the switched units' choices."""
    m, time, ledger = pyo.ConcreteModel(), TimeAxis(system.hours / system.hours.sum()), Ledger()
    switched, shared = np.flatnonzero(system.switches).tolist(), commitment == "shared"
    domain = pyo.UnitInterval if commitment == "relaxed" else pyo.Binary
    m.choice = pyo.Var(switched, [0] if shared else time.steps, domain=domain)
    m.on = {(g, b): m.choice[g, 0 if shared else b] for g in switched for b in time.steps}
    least, most = system.least.T.tolist(), system.most.T.tolist()
    demand = {bus: mw for bus, mw in enumerate(system.demand.T.tolist()) if any(mw)}
    with PauseGC():
        add_plant(m, time, ledger, [Plant(bus, 0.0) for bus in system.bus.tolist()], most)
        add_switches(m, ledger, m.on, least, most, [lines.tolist() for lines in system.cost_lines])
        m.links = network.links_between_buses()
        add_transport(m, time, ledger, m.links)
        add_way_switches(m, m.links)
        add_demand(m, ledger, demand, lost_load_cost)  # the same in every outage
        # (2), summed over each island. Flows then follow from (4).
        add_balance(m, time, ledger, network.islands(ledger.places(SUPPLY)))
        m.ledger, m.objective = ledger, pyo.Objective(expr=time.total(ledger.terms(COST)))
    return m
