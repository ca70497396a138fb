"""Demand that can move within its day."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import COST, SUPPLY, Ledger, limit


def add_shifting(
    b: Any,
    ledger: Ledger,
    place: Any,
    demand: Sequence[Any],
    days: Iterable[Sequence[int]],
    rules: Any,
) -> None:
    """raised ≤ `max_increase` × demand, lowered ≤ `max_decrease` × demand, and they cancel over a
    day. Each MWh pays the `increase_cost` or the `decrease_cost` of `rules`. No `demand` is
    negative, unless it is a number."""
    b.raised, b.lowered = (pyo.Var(range(len(demand)), bounds=(0, None)) for _ in range(2))
    b.made_up, b.shift_limit = pyo.ConstraintList(), pyo.ConstraintList()
    supply, cost = (ledger.account(quantity, "shifting", place) for quantity in (SUPPLY, COST))
    for day in days:
        b.made_up.add(sum(b.raised[t] - b.lowered[t] for t in day) == 0)
        for t in day:
            raised, lowered = b.raised[t], b.lowered[t]
            mw = float(max(demand[t], 0)) if isinstance(demand[t], Real) else demand[t]
            limit(b.shift_limit, raised, rules.max_increase * mw)
            limit(b.shift_limit, lowered, rules.max_decrease * mw)
            supply[t] += (lowered, -1 * raised)
            cost[t] += (rules.increase_cost * raised, rules.decrease_cost * lowered)
