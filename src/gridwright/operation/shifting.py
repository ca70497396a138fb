"""Demand that can move within its day."""

from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import COST, SUPPLY, Ledger


def add_shifting(
    b: Any,
    ledger: Ledger,
    place: Any,
    demand: Sequence[float],
    days: Iterable[Sequence[int]],
    rules: Any,
) -> None:
    """raised ≤ `max_increase` × demand, lowered ≤ `max_decrease` × demand, and they cancel over a
    day. Each MWh pays the `increase_cost` or the `decrease_cost` of `rules`."""
    b.raised, b.lowered = (pyo.Var(range(len(demand)), bounds=(0, 0)) for _ in range(2))
    b.made_up = pyo.ConstraintList()
    supply, cost = (ledger.account(quantity, "shifting", place) for quantity in (SUPPLY, COST))
    for day in days:
        b.made_up.add(sum(b.raised[t] - b.lowered[t] for t in day) == 0)
        for t in day:
            raised, lowered = b.raised[t], b.lowered[t]
            raised.setub(rules.max_increase * max(demand[t], 0))
            lowered.setub(rules.max_decrease * max(demand[t], 0))
            supply[t] += (lowered, -1 * raised)
            cost[t] += (rules.increase_cost * raised, rules.decrease_cost * lowered)
