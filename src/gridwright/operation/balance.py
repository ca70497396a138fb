"""Supply meets demand, or load is shed. `demand` is in MW by place and step."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger
from gridwright.operation.time import TimeAxis

Demand = Mapping[Any, Sequence[Any]]


def add_shedding(
    b: Any, time: TimeAxis, ledger: Ledger, demand: Demand, lost_load_cost: float
) -> None:
    """unserved ≤ demand, at the cost of lost load. Only negative demand may be spilled: else a
    subsidised plant would run for nothing."""
    surplus = [(p, t) for p, mw in demand.items() for t in time.steps if pyo.value(mw[t]) < 0]
    b.spilled = pyo.Var(surplus, bounds=lambda _, place, t: (0, -demand[place][t]))
    b.unserved = pyo.Var(list(demand), time.steps, bounds=(0, 0))
    for (place, t), unserved in b.unserved.items():
        if pyo.value(demand[place][t]) < 0:
            ledger.supply[place][t].append(-1 * b.spilled[place, t])
        else:
            unserved.setub(demand[place][t])
        ledger.supply[place][t].append(unserved)
        ledger.firm[place][t].append(unserved)  # load that is shed is not also short of reserve
        ledger.cost[t].append(lost_load_cost * unserved)


def add_balance(
    b: Any, time: TimeAxis, ledger: Ledger, demand: Demand, areas: Mapping[Any, Sequence[Any]]
) -> None:
    """generation + net imports + net discharge + unserved − spilled = demand, in each area."""

    def balance(_: Any, area: Any, t: int) -> Any:
        supply = pyo.quicksum(term for place in areas[area] for term in ledger.supply[place][t])
        return supply == sum(demand[place][t] for place in areas[area] if place in demand)

    b.balance = pyo.Constraint(list(areas), time.steps, rule=balance)
