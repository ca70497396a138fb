"""Supply meets demand, or load is shed. `demand` is in MW by place and step."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger, limit
from gridwright.operation.time import TimeAxis

Demand = Mapping[Any, Sequence[Any]]


def add_shedding(
    b: Any, time: TimeAxis, ledger: Ledger, demand: Demand, lost_load_cost: float
) -> None:
    """For demand that is given as numbers: see `add_lost_load`."""
    load = {place: [max(mw, 0.0) for mw in own] for place, own in demand.items()}
    surplus = {(p, t): -mw for p, own in demand.items() for t, mw in enumerate(own) if mw < 0}
    add_lost_load(b, time, ledger, load, surplus, lost_load_cost)


def add_lost_load(
    b: Any, time: TimeAxis, ledger: Ledger, load: Demand, surplus: Mapping, lost_load_cost: float
) -> None:
    """unserved ≤ load, at the cost of lost load. Only a `surplus`, which is negative demand by
    place and step, may be spilled: else a subsidised plant would run for nothing."""
    b.unserved = pyo.Var(list(load), time.steps, bounds=(0, None))
    b.spilled, b.within_demand = pyo.Var(list(surplus), bounds=(0, None)), pyo.ConstraintList()
    for (place, t), unserved in b.unserved.items():
        limit(b.within_demand, unserved, load[place][t])
        ledger.supply[place][t].append(unserved)
        ledger.firm[place][t].append(unserved)  # load that is shed is not also short of reserve
        ledger.cost[t].append(lost_load_cost * unserved)
    for (place, t), spilled in b.spilled.items():
        limit(b.within_demand, spilled, surplus[place, t])
        ledger.supply[place][t].append(-1 * spilled)


def add_balance(
    b: Any, time: TimeAxis, ledger: Ledger, demand: Demand, areas: Mapping[Any, Sequence[Any]]
) -> None:
    """generation + net imports + net discharge + unserved − spilled = demand, in each area."""

    def balance(_: Any, area: Any, t: int) -> Any:
        supply = pyo.quicksum(term for place in areas[area] for term in ledger.supply[place][t])
        net = supply - sum(demand[place][t] for place in areas[area] if place in demand)
        return pyo.Constraint.Skip if isinstance(net, int) else net == 0  # nothing is there

    b.balance = pyo.Constraint(list(areas), time.steps, rule=balance)
