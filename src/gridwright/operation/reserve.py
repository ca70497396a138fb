"""Capacity to spare: online in each hour, or standing at the peak."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.balance import Demand
from gridwright.operation.ledger import Ledger
from gridwright.operation.time import TimeAxis


def add_online_reserve(
    b: Any,
    time: TimeAxis,
    ledger: Ledger,
    demand: Demand,
    areas: Mapping[Any, Sequence[Any]],
    margin: float,
    shortfall_cost: float,
) -> None:
    """What is firm in an area + shortfall ≥ (1 + margin) × its demand."""
    b.reserve_shortfall = pyo.Var(list(areas), time.steps, bounds=(0, None))
    b.reserve = pyo.ConstraintList()
    for (area, t), shortfall in b.reserve_shortfall.items():
        firm = pyo.quicksum(term for place in areas[area] for term in ledger.firm[place][t])
        b.reserve.add(firm + shortfall >= (1 + margin) * sum(demand[p][t] for p in areas[area]))
        ledger.cost[t].append(shortfall_cost * shortfall)


def add_capacity_margin(b: Any, firm_mw: Any, needed_mw: float) -> None:
    """Σ credit × capacity + shortfall ≥ (1 + margin) × peak demand."""
    b.margin_shortfall = pyo.Var(bounds=(0, None))
    b.margin = pyo.Constraint(expr=firm_mw + b.margin_shortfall >= needed_mw)
